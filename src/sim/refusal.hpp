#pragma once

#include <cstdint>
#include <tl/expected.hpp>

namespace rtu2mqtt::sim {

/// The exception codes of Modbus.
enum class Refusal : std::uint8_t {
    function = 1,  // or the instrument is in the wrong state for it
    address = 2,
    value = 3,
    failure = 4,
    gateway = 0x0B,
};

template <typename T = void>
using Served = tl::expected<T, Refusal>;

inline tl::unexpected<Refusal> refuse(Refusal why) { return tl::make_unexpected(why); }

}  // namespace rtu2mqtt::sim
