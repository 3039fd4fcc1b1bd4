#include "modbus/link_settings.hpp"

#include <fmt/core.h>

#include "modbus/frame.hpp"

namespace rtu2mqtt::modbus {
namespace {

Duration character_time(const LinkSettings& settings) {
    if (settings.baud <= 0) return {};
    const int bits = 1 + settings.data_bits + (settings.parity == Parity::none ? 0 : 1) + settings.stop_bits;
    // Rounded up, so that no pause comes out too short.
    return (Duration{std::chrono::seconds{bits}} + Duration{settings.baud - 1}) / settings.baud;
}

Duration pause_time(const LinkSettings& settings) {
    if (settings.baud > 19200) return std::chrono::microseconds{1750};
    return (character_time(settings) * 7 + Duration{1}) / 2;
}

const char* network_protocol_name(Protocol protocol) {
    if (protocol == Protocol::udp) return "Modbus UDP";
    return protocol == Protocol::tcp ? "Modbus TCP" : "RTU over TCP";
}

}  // namespace

std::string describe(const LinkSettings& settings) {
    if (settings.is_serial()) {
        return fmt::format("{} {} {}{}", settings.port, settings.baud, character_format(settings),
                           settings.protocol == Protocol::ascii ? " ASCII" : "");
    }
    const bool is_ipv6 = settings.host.find(':') != std::string::npos;
    return fmt::format("{}:{} {}", is_ipv6 ? "[" + settings.host + "]" : settings.host, settings.tcp_port,
                       network_protocol_name(settings.protocol));
}

std::string character_format(const LinkSettings& settings) {
    const char parity = settings.parity == Parity::none ? 'N' : settings.parity == Parity::even ? 'E' : 'O';
    return fmt::format("{}{}{}", settings.data_bits, parity, settings.stop_bits);
}

// Behind a Modbus TCP gateway, the frames that take time are RTU frames.
WireTiming::WireTiming(const LinkSettings& settings)
    : protocol_(settings.protocol == Protocol::ascii ? Protocol::ascii : Protocol::rtu),
      character_(character_time(settings)),
      pause_(pause_time(settings)) {}

Duration WireTiming::request_time(const Request& request) const {
    return character_ * static_cast<int>(frame_size(protocol_, request_size(request)));
}

Duration WireTiming::reply_time(const Request& request) const {
    return character_ * static_cast<int>(frame_size(protocol_, reply_size(request)));
}

}  // namespace rtu2mqtt::modbus
