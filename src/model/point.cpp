#include "model/point.hpp"

#include <algorithm>

namespace rtu2mqtt::model {

Kind Point::kind() const {
    if (writing.press) return Kind::button;
    if (field.flag) return Kind::boolean;
    if (std::ranges::any_of(cases, [](const Case& each) { return each.labels != nullptr; })) return Kind::label;
    switch (field.type) {
        case Type::boolean: return Kind::boolean;
        case Type::string:
        case Type::date:
        case Type::time:
        case Type::version: return Kind::text;
        default: return Kind::number;
    }
}

}  // namespace rtu2mqtt::model
