#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "model/text.hpp"

namespace rtu2mqtt::mqtt {

/// Writes a JSON object straight to text, so that a number keeps exactly the digits that it is given.
/// Keys are our own, or names of `a-z 0-9 _`, and need no escaping.
class JsonObject {
public:
    JsonObject& raw(std::string_view key, std::string_view json) {
        text_.append(text_.size() == 1 ? "\"" : ",\"").append(key).append("\":").append(json);
        return *this;
    }

    /// Leaves the key out when the text is empty.
    JsonObject& text(std::string_view key, std::string_view value) {
        return value.empty() ? *this : raw(key, model::json_string(value));
    }

    /// The last call.
    std::string finish() {
        text_.push_back('}');
        return std::move(text_);
    }

private:
    std::string text_ = "{";
};

}  // namespace rtu2mqtt::mqtt
