#pragma once

#include <sstream>
#include <string>

#include "modbus/frame.hpp"

namespace rtu2mqtt::modbus {

inline Bytes hex(const std::string& text) {
    Bytes bytes;
    std::istringstream stream{text};
    for (unsigned byte = 0; stream >> std::hex >> byte;) bytes.push_back(static_cast<std::uint8_t>(byte));
    return bytes;
}

inline Bytes chars(const std::string& text) { return {text.begin(), text.end()}; }

/// For frames that no manual prints. The checksum itself is tested on those that one does.
inline Bytes with_crc(const std::string& message) {
    Bytes frame;
    encode_frame(Protocol::rtu, hex(message), 0, frame);
    return frame;
}

inline Bytes operator+(Bytes left, const Bytes& right) {
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

inline Request reading(std::uint8_t unit, std::uint8_t function, std::uint16_t address, std::uint16_t count) {
    return {.unit = UnitId{unit}, .function = Function{function}, .address = address, .count = count};
}

inline Request writing(std::uint8_t unit, std::uint8_t function, std::uint16_t address, Words values) {
    return {.unit = UnitId{unit}, .function = Function{function}, .address = address, .values = std::move(values)};
}

// From the HYDROVAR manual.
inline const Request read_pressure = reading(1, 3, 0x32, 1);
inline const Bytes pressure_request = hex("01 03 00 32 00 01 25 C5");
inline const Bytes pressure_reply = hex("01 03 02 02 08 B8 E2");
inline const Request write_setpoint = writing(1, 6, 0xE8, {350});
inline const Bytes setpoint_frame = hex("01 06 00 E8 01 5E 89 96");

/// "520", "done", "timeout: no reply", or "waiting".
inline std::string summary(const std::optional<Outcome>& outcome) {
    if (!outcome) return "waiting";
    if (!*outcome) {
        const std::vector<std::string> faults{"exception", "corrupt", "malformed", "timeout",
                                              "ambiguous", "echo",    "link_lost"};
        return faults.at(static_cast<std::size_t>(outcome->error().fault)) + ": " + outcome->error().reason;
    }
    std::string text;
    for (const auto value : (*outcome)->values) text += (text.empty() ? "" : " ") + std::to_string(value);
    for (const auto& [id, object] : (*outcome)->objects) text += "[" + object + "]";
    return text.empty() ? "done" : text;
}

}  // namespace rtu2mqtt::modbus
