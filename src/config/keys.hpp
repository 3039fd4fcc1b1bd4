#pragma once

#include <array>
#include <string>
#include <string_view>

// Every key and every fixed word of site files and maps. A test holds the schemas and the docs to these lists.
namespace rtu2mqtt::config {

template <typename... Words>
constexpr auto words(Words... each) {
    return std::array<std::string_view, sizeof...(Words)>{each...};
}

/// The word for an enum's value, from its list in `choices`.
template <typename Enum, std::size_t Count>
std::string word_for(Enum value, const std::array<std::string_view, Count>& names) {
    return std::string{names.at(static_cast<std::size_t>(value))};
}

namespace keys {

constexpr auto site = words("mqtt", "homeassistant", "telemetry", "http", "map_dirs", "lines", "devices", "groups");
constexpr auto mqtt =
    words("url", "base_topic", "client_id", "username", "password", "password_file", "keep_alive", "tls");
constexpr auto tls = words("ca_file", "cert_file", "key_file", "verify_host");
constexpr auto homeassistant = words("enabled", "discovery_prefix");
constexpr auto telemetry = words("enabled", "min_interval", "enums", "buffer", "buffer_size");
constexpr auto http = words("listen");
constexpr auto line =
    words("port", "host", "protocol", "baud", "parity", "stop_bits", "data_bits", "echo", "direction");
constexpr auto device = words("line", "address", "map", "name", "interval", "slow_interval", "max_age", "resume_after",
                              "command_expiry", "options", "writable", "points", "modbus");

constexpr auto map = words("name", "manufacturer", "description", "extends", "options", "constants", "modbus", "enums",
                           "defaults", "points", "blocks", "rules", "access", "sessions", "records", "identity",
                           "fingerprint", "supports", "address_by_broadcast");
constexpr auto modbus = words("functions", "max_read", "max_write", "max_gap", "timeout", "silence");
constexpr auto option = words("type", "default", "description", "min", "max", "choices", "required", "secret");
constexpr auto block = words("for", "stride", "defaults", "points", "rules", "blocks", "if_option");
constexpr auto point =
    words("table", "address", "register", "type", "order", "bit", "mask", "bits", "byte", "length", "charset",
          "terminated", "layout", "overlaps", "scale", "offset", "unit", "unit_from", "enum", "invalid", "unknown_when",
          "read_twice", "cases", "poll", "interval", "max_age", "deadband", "read_alone", "internal", "secret",
          "access", "press", "min", "max", "raw_range", "allowed", "refuse_when", "dangerous", "write_if_changed",
          "resets_others", "write_interval", "safe", "cancels", "session", "verify", "name", "description",
          "device_class", "state_class", "category", "enabled", "precision", "icon", "if_option");
constexpr auto point_case =
    words("when", "scale", "offset", "unit", "unit_from", "enum", "device_class", "min", "max", "if_option");
constexpr auto access = words("open", "confirm", "keep_alive", "close", "refused", "retry", "if_option");
constexpr auto session = words("open", "commit", "quiet", "abort");
constexpr auto step = words("write", "value", "expect", "await", "within", "if_option");
constexpr auto record = words("index", "fields", "defaults", "description", "dangerous", "if_option");
constexpr auto identity = words("model", "serial", "firmware", "query");
constexpr auto fingerprint = words("identity", "text", "when");
constexpr auto supports = words("bauds", "formats", "protocols");

}  // namespace keys

/// Each is in the order of the enum that it names.
namespace choices {

constexpr auto protocol = words("rtu", "ascii", "rtu_over_tcp", "tcp");
constexpr auto parity = words("none", "even", "odd");
constexpr auto direction = words("adapter", "kernel", "kernel_inverted", "rts", "rts_inverted");
constexpr auto telemetry_enums = words("labels", "codes");

constexpr auto option_type = words("integer", "number", "text", "boolean", "duration", "choice");
constexpr auto table = words("coil", "discrete", "input", "holding");
constexpr auto type = words("bool", "u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64", "bcd16",
                            "bcd32", "string", "date", "time", "hours", "version");
constexpr auto order = words("abcd", "cdab", "badc", "dcba");
constexpr auto byte = words("low", "high");
constexpr auto charset = words("utf8", "latin1", "ascii");
constexpr auto poll = words("measurement", "slow", "once");
constexpr auto access = words("r", "rw", "w");
constexpr auto state_class = words("measurement", "total_increasing", "total", "none");
constexpr auto category = words("primary", "diagnostic", "config");

}  // namespace choices

}  // namespace rtu2mqtt::config
