#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace rtu2mqtt::model {

/// A way in which a device's replies break the standard, and can still be proved whole.
enum class Deviation : std::uint8_t { wrong_byte_count, two_byte_count, wrong_mbap_length };

using Deviations = std::vector<Deviation>;

constexpr std::array<std::string_view, 3> deviation_names{"wrong_byte_count", "two_byte_count", "wrong_mbap_length"};

}  // namespace rtu2mqtt::model
