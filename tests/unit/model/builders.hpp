#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "model/format.hpp"

namespace rtu2mqtt::model {

inline Decimal number(std::string_view text) { return Decimal::parse(text).value(); }

/// The value as it is published, with the reason when it is not known.
inline std::string shown(const Value& value) {
    const auto* unknown = std::get_if<Unknown>(&value);
    return unknown != nullptr ? "None: " + unknown->reason : to_text(value);
}

template <typename T>
std::string error_of(const Result<T>& result) {
    return result ? "no error" : result.error();
}

inline Field field_of(Type type, ByteOrder order = ByteOrder::abcd, std::uint64_t mask = 0) {
    return {.length = fixed_length(type).value(), .type = type, .order = order, .mask = mask};
}

inline Field flag_of(Type type, std::uint64_t mask) {
    Field field = field_of(type, ByteOrder::abcd, mask);
    field.flag = true;
    return field;
}

inline Field packed_of(Type type, const std::string& layout, ByteOrder order = ByteOrder::abcd) {
    return {.length = static_cast<std::uint16_t>(layout.size() / 2), .type = type, .order = order, .layout = layout};
}

inline Field string_of(std::uint16_t length, Charset charset = Charset::utf8) {
    return {.length = length, .type = Type::string, .charset = charset};
}

/// In these tests' expressions, `a`, `b`, `c` and `sensor_range` are the points 0 to 3.
inline Result<Expression> try_formula(const std::string& text) {
    return Expression::parse(text, [](const std::string& name) -> Result<PointIndex> {
        const std::vector<std::string> names{"a", "b", "c", "sensor_range"};
        const auto found = std::ranges::find(names, name);
        if (found == names.end()) return failure("no point is named " + name);
        return static_cast<PointIndex>(found - names.begin());
    });
}

inline Expression formula(const std::string& text) { return try_formula(text).value(); }

inline Point point_of(Field field, const std::string& scale = "1", const std::string& offset = "0") {
    Point point{.name = "point", .access = Access::read_write, .field = std::move(field)};
    point.cases[0].scale = formula(scale);
    point.cases[0].offset = formula(offset);
    return point;
}

inline Point enum_of(Labels labels, Type type = Type::u16) {
    Point point = point_of(field_of(type));
    point.cases[0].labels = std::make_shared<const Labels>(std::move(labels));
    return point;
}

/// What would be published for these registers.
inline std::string reading(const Point& point, const Words& words, const std::vector<Value>& values = {}) {
    const auto format = resolve_format(point, values);
    return format ? shown(interpret(point, *format, words, values)) : "None: " + format.error();
}

}  // namespace rtu2mqtt::model
