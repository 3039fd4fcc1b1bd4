#include "modbus/trace.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modbus/frame.hpp"

namespace rtu2mqtt::modbus {
namespace {

std::string ascii_text(ByteView bytes, std::size_t shown) {
    if (bytes.size() >= 2 && bytes[bytes.size() - 2] == '\r' && bytes.back() == '\n')
        bytes = bytes.first(bytes.size() - 2);
    std::string text;
    for (const std::uint8_t byte : bytes.first(std::min(shown, bytes.size()))) {
        text += byte > ' ' && byte <= '~' ? std::string(1, static_cast<char>(byte)) : fmt::format("\\x{:02X}", byte);
    }
    return text.append(bytes.size() - std::min(shown, bytes.size()), '*');
}

}  // namespace

void Trace::sent(TimePoint time, const Request& request, ByteView frame) {
    secret_ = request.secret;
    if (secret_) secret_until_ = time + std::chrono::minutes{1};
    print('>', time, frame, secret_ ? header_size() : SIZE_MAX,
          fmt::format("unit {}: {}", static_cast<int>(request.unit), describe(request)));
}

void Trace::heard(TimePoint time, ByteView bytes, std::string_view meaning, bool is_reply) {
    std::size_t shown = SIZE_MAX;
    if (is_reply && secret_) shown = header_size();
    if (!is_reply && (secret_ || time < secret_until_)) shown = 0;
    print('<', time, bytes, shown, meaning);
}

void Trace::print(char direction, TimePoint time, ByteView bytes, std::size_t shown, std::string_view meaning) {
    const std::chrono::duration<double, std::milli> elapsed = time - previous_.value_or(time);
    previous_ = time;
    const std::string text = protocol_ == Protocol::ascii ? ascii_text(bytes, shown) : to_hex(bytes, shown);
    tracer_(fmt::format("{} {:+8.2f} ms  {}{}{}", direction, elapsed.count(), text, text.empty() ? "" : "  ", meaning));
}

std::size_t Trace::header_size() const {
    if (protocol_ == Protocol::ascii) return 5;
    return uses_mbap(protocol_) ? mbap_header_size + 2 : 2;
}

}  // namespace rtu2mqtt::modbus
