#pragma once

#include <cstdint>
#include <tl/expected.hpp>

namespace rtu2mqtt::sim {

/// The exception codes of Modbus. `illegal_function` also means that the device is in the wrong state.
enum class Exception : std::uint8_t {
    illegal_function = 1,
    illegal_address = 2,
    illegal_value = 3,
    device_failure = 4,
    gateway_got_no_reply = 0x0B,
};

template <typename T = void>
using OrException = tl::expected<T, Exception>;

inline tl::unexpected<Exception> refuse(Exception code) { return tl::make_unexpected(code); }

}  // namespace rtu2mqtt::sim
