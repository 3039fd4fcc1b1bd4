#pragma once

#include <string_view>

#include "modbus/link.hpp"
#include "modbus/pdu.hpp"

namespace rtu2mqtt::modbus {

/// Words a link's frames for a tracer: `> +4.01 ms  01 03 00 32 00 01 25 C5  unit 1: read 1 holding register at 50`.
/// The time is since the line before.
class Trace {
public:
    Trace(Protocol protocol, Tracer tracer) : protocol_(protocol), tracer_(std::move(tracer)) {}

    explicit operator bool() const { return static_cast<bool>(tracer_); }

    void sent(TimePoint time, const Request& request, ByteView frame);
    void heard(TimePoint time, ByteView bytes, std::string_view meaning, bool is_reply);

private:
    void print(char direction, TimePoint time, ByteView bytes, std::size_t shown, std::string_view meaning);

    /// How much of a frame comes before any data: all up to the function.
    [[nodiscard]] std::size_t header_size() const;

    Protocol protocol_;
    Tracer tracer_;
    std::optional<TimePoint> previous_;
    bool secret_ = false;
    /// Until then, stray bytes may be a late or doubled reply that holds a secret.
    TimePoint secret_until_ = TimePoint::min();
};

}  // namespace rtu2mqtt::modbus
