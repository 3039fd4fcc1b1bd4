#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "modbus/request.hpp"

namespace rtu2mqtt::modbus {

using TimePoint = std::chrono::steady_clock::time_point;
using Duration = std::chrono::steady_clock::duration;

enum class Protocol : std::uint8_t { rtu, ascii, rtu_over_tcp, tcp, udp };

/// Whether frames start with the MBAP header, which numbers them, instead of ending in a checksum.
constexpr bool uses_mbap(Protocol protocol) { return protocol == Protocol::tcp || protocol == Protocol::udp; }

enum class Parity : std::uint8_t { none, even, odd };

/// Who switches the RS485 driver between sending and listening.
enum class Direction : std::uint8_t { adapter, kernel, kernel_inverted, rts, rts_inverted };

struct LinkSettings {
    Protocol protocol = Protocol::rtu;

    /// For `rtu` and `ascii`.
    std::string port{};
    /// For the others. UDP uses `tcp_port` too.
    std::string host{};
    std::uint16_t tcp_port = 502;

    /// Over a network these describe the serial line behind the converter, and the baud rate is 0 when that is not
    /// given.
    int baud = 9600;
    int data_bits = 8;
    Parity parity = Parity::none;
    int stop_bits = 1;

    Direction direction = Direction::adapter;
    bool echo = false;
    /// Nothing is sent for this long after connecting, or after opening the port.
    Duration connect_delay{};

    [[nodiscard]] bool is_serial() const { return protocol == Protocol::rtu || protocol == Protocol::ascii; }
    /// Whether it is a TCP connection, which the peer can close.
    [[nodiscard]] bool is_stream() const { return protocol == Protocol::rtu_over_tcp || protocol == Protocol::tcp; }
    /// Whether a reply carries its request's number, so that a late one is never taken for another's.
    [[nodiscard]] bool has_numbered_replies() const { return uses_mbap(protocol); }
    /// The lowest address that a device can have. On a serial line, 0 is the broadcast.
    [[nodiscard]] std::uint8_t lowest_unit() const { return uses_mbap(protocol) ? 0 : 1; }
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
