#pragma once

#include <concepts>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/value.hpp"

namespace rtu2mqtt::model {

/// A JSON value that is being written. Numbers keep every digit, members keep their order, and keys and text are
/// escaped whatever their bytes.
///
///     Json::object({{"point", name}, {"value", value}}).add_unless_empty("unit", unit).text()
class Json {
public:
    using Members = std::initializer_list<std::pair<std::string_view, Json>>;

    /// `null`
    Json() = default;
    Json(std::same_as<bool> auto flag) : text_{flag ? "true" : "false"} {}
    template <std::integral Number>
        requires(!std::same_as<Number, bool>)
    Json(Number number) : text_{std::to_string(number)} {}
    Json(const Decimal& number) : text_{number.text()} {}
    Json(std::string_view text);
    Json(const std::string& text) : Json{std::string_view{text}} {}
    Json(const char* text) : Json{std::string_view{text}} {}
    /// An unknown value is `null`, and a label is its text.
    Json(const std::same_as<Value> auto& value) : text_{to_json(value)} {}
    template <typename T>
    Json(const std::optional<T>& value) : Json{value ? Json(*value) : Json()} {}
    template <typename T>
    Json(const std::vector<T>& items) : Json{array(items)} {}

    /// For text that is valid JSON already.
    static Json verbatim(std::string json);

    static Json object(Members members = {});
    /// An object without the members that are empty.
    static Json sparse_object(Members members);

    static Json array() { return verbatim("[]"); }
    template <typename Items, typename Convert = std::identity>
    static Json array(const Items& items, const Convert& convert = {}) {
        Json json = array();
        for (const auto& item : items) json.push_back(std::invoke(convert, item));
        return json;
    }

    /// Adds a member to an object. The key must be new.
    Json& add(std::string_view key, const Json& value);
    Json& add_unless_empty(std::string_view key, const Json& value) { return value.empty() ? *this : add(key, value); }
    /// Adds an item to an array.
    Json& push_back(const Json& item);

    /// Whether it is `null`, `""`, `[]` or `{}`.
    [[nodiscard]] bool empty() const;

    /// On one line, without spaces.
    [[nodiscard]] const std::string& text() const { return text_; }
    /// For people: one member or item a line, two spaces a level, and no line break at the end.
    [[nodiscard]] std::string indented() const;

private:
    void append_inside(std::string_view prefix, const Json& value);

    std::string text_ = "null";
};

}  // namespace rtu2mqtt::model
