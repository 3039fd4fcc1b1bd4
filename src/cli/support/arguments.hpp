#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cli/support/failure.hpp"
#include "model/time.hpp"

namespace rtu2mqtt::cli {

/// Addresses and ranges, such as 7 and 1-20. Keeps their order, and gives each address once.
Checked<std::vector<std::uint8_t>> parse_addresses(const std::vector<std::string>& intervals);

/// `fallback` when the flag was not given.
Checked<model::Duration> parse_duration_flag(std::string_view flag, const std::string& text, model::Duration fallback,
                                             model::Duration least = {});

}  // namespace rtu2mqtt::cli
