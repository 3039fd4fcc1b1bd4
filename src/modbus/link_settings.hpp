#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "modbus/request.hpp"

namespace rtu2mqtt::modbus {

using TimePoint = std::chrono::steady_clock::time_point;
using Duration = std::chrono::steady_clock::duration;

enum class Protocol : std::uint8_t { rtu, ascii, rtu_over_tcp, tcp };
enum class Parity : std::uint8_t { none, even, odd };

/// Who switches the RS485 driver between sending and listening.
enum class Direction : std::uint8_t { adapter, kernel, kernel_inverted, rts, rts_inverted };

struct LinkSettings {
    Protocol protocol = Protocol::rtu;

    /// For `rtu` and `ascii`.
    std::string port{};
    /// For `rtu_over_tcp` and `tcp`.
    std::string host{};
    std::uint16_t tcp_port = 502;

    /// Over TCP these describe the serial line behind the converter, and the baud rate is 0 when that is not given.
    int baud = 9600;
    int data_bits = 8;
    Parity parity = Parity::none;
    int stop_bits = 1;

    Direction direction = Direction::adapter;
    bool echo = false;

    [[nodiscard]] bool is_serial() const { return protocol == Protocol::rtu || protocol == Protocol::ascii; }
    bool operator==(const LinkSettings&) const = default;
};

/// "/dev/ttyUSB0 9600 8N1", "192.0.2.7:502 Modbus TCP".
std::string describe(const LinkSettings& settings);

/// "8N1".
std::string character_format(const LinkSettings& settings);

/// How long things take on a line.
class WireTiming {
public:
    explicit WireTiming(const LinkSettings& settings);

    /// 0 when the baud rate is not known.
    [[nodiscard]] Duration character() const { return character_; }

    /// The silence before a frame: 3.5 characters, and 1.75 ms above 19200 baud.
    [[nodiscard]] Duration pause() const { return pause_; }

    [[nodiscard]] Duration request_time(const Request& request) const;

    /// Of the normal reply; of the longest one where the length is the device's choice.
    [[nodiscard]] Duration reply_time(const Request& request) const;

private:
    Protocol protocol_;
    Duration character_;
    Duration pause_;
};

}  // namespace rtu2mqtt::modbus
