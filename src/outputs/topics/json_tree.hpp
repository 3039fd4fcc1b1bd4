#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rtu2mqtt::outputs::topics {

/// A JSON value whose numbers keep their digits and whose members keep their order.
struct JsonNode {
    enum class Kind : std::uint8_t { null, boolean, number, string, array, object };

    Kind kind = Kind::null;
    /// Its name in the object that holds it.
    std::string key{};
    /// A string's text, a number's digits, `true` or `false`.
    std::string text{};
    std::vector<JsonNode> members{};
};

struct JsonTree {
    /// As much as could be read.
    JsonNode root{};
    /// It never quotes the input, which may hold a password.
    std::optional<std::string> defect{};
};

JsonTree parse_json(std::string_view text);

}  // namespace rtu2mqtt::outputs::topics
