#pragma once

#include <concepts>
#include <string>
#include <string_view>

#include "model/text.hpp"

namespace rtu2mqtt::web {

/// Writes one JSON object, member by member.
class JsonObject {
public:
    JsonObject& text(std::string_view key, std::string_view value) { return json(key, model::json_string(value)); }
    JsonObject& flag(std::string_view key, bool value) { return json(key, value ? "true" : "false"); }
    JsonObject& number(std::string_view key, std::integral auto value) { return json(key, std::to_string(value)); }

    JsonObject& json(std::string_view key, std::string_view value) {
        members_.append(members_.empty() ? "\"" : ",\"").append(key).append("\":").append(value);
        return *this;
    }

    [[nodiscard]] std::string done() const { return '{' + members_ + '}'; }

private:
    std::string members_;
};

class JsonArray {
public:
    void add(const JsonObject& item) { items_.append(items_.empty() ? "" : ",").append(item.done()); }

    [[nodiscard]] std::string done() const { return '[' + items_ + ']'; }

private:
    std::string items_;
};

}  // namespace rtu2mqtt::web
