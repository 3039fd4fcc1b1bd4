#include "model/point.hpp"

#include <algorithm>

namespace rtu2mqtt::model {

Kind Point::kind() const {
    return kind(std::ranges::any_of(cases, [](const Case& each) { return each.labels != nullptr; }));
}

Kind Point::kind(bool has_labels) const {
    if (writing.press) return Kind::button;
    if (has_labels && !field.flag) return Kind::label;
    if (field.is_text()) return Kind::text;
    return field.is_on_off() ? Kind::boolean : Kind::number;
}

}  // namespace rtu2mqtt::model
