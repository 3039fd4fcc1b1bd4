#include "model/value.hpp"

#include "model/text.hpp"

namespace rtu2mqtt::model {

std::string to_text(const Value& value) {
    if (const auto* number = std::get_if<Decimal>(&value)) return number->text();
    if (const auto* on = std::get_if<bool>(&value)) return *on ? "ON" : "OFF";
    if (const auto* label = std::get_if<Label>(&value)) return label->text;
    if (const auto* text = std::get_if<Text>(&value)) return text->text;
    return "None";
}

std::string to_json(const Value& value) {
    if (const auto* number = std::get_if<Decimal>(&value)) return number->text();
    if (const auto* on = std::get_if<bool>(&value)) return *on ? "true" : "false";
    return is_known(value) ? json_string(to_text(value)) : "null";
}

std::optional<double> to_number(const Value& value) {
    if (const auto* number = std::get_if<Decimal>(&value)) return number->to_double();
    if (const auto* on = std::get_if<bool>(&value)) return *on ? 1.0 : 0.0;
    if (const auto* label = std::get_if<Label>(&value)) return static_cast<double>(label->code);
    return std::nullopt;
}

}  // namespace rtu2mqtt::model
