#include "model/json.hpp"

#include "model/text.hpp"

namespace rtu2mqtt::model {

Json::Json(std::string_view text) : text_{json_string(text)} {}

Json Json::verbatim(std::string json) {
    Json value;
    value.text_ = std::move(json);
    return value;
}

Json Json::object(Members members) {
    Json json = verbatim("{}");
    for (const auto& [key, value] : members) json.add(key, value);
    return json;
}

Json Json::sparse_object(Members members) {
    Json json = object();
    for (const auto& [key, value] : members) json.add_unless_empty(key, value);
    return json;
}

Json& Json::add(std::string_view key, const Json& value) {
    append_inside(json_string(key) + ':', value);
    return *this;
}

Json& Json::push_back(const Json& item) {
    append_inside("", item);
    return *this;
}

void Json::append_inside(std::string_view prefix, const Json& value) {
    const char closing_bracket = text_.back();
    text_.pop_back();
    if (text_.size() > 1) text_ += ',';
    text_.append(prefix).append(value.text_).push_back(closing_bracket);
}

bool Json::empty() const { return text_ == "null" || text_ == R"("")" || text_ == "[]" || text_ == "{}"; }

std::string Json::indented() const {
    std::string lines;
    std::size_t depth = 0;
    const auto start_line = [&] { lines.append("\n").append(2 * depth, ' '); };
    bool in_string = false;
    for (std::size_t at = 0; at < text_.size(); ++at) {
        const char character = text_[at];
        const std::string_view next_two = std::string_view{text_}.substr(at, 2);
        if (in_string ? character == '\\' : next_two == "{}" || next_two == "[]") {
            lines += next_two;
            ++at;
        } else if (in_string || character == '"') {
            lines += character;
            if (character == '"') in_string = !in_string;
        } else if (character == '}' || character == ']') {
            --depth;
            start_line();
            lines += character;
        } else {
            lines += character;
            if (character == ':') lines += ' ';
            if (character == '{' || character == '[') ++depth;
            if (character == '{' || character == '[' || character == ',') start_line();
        }
    }
    return lines;
}

}  // namespace rtu2mqtt::model
