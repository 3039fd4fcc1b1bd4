#pragma once

#include <optional>

#include "model/format.hpp"

namespace rtu2mqtt::model {

/// How far apart two values of a point are. Dates and times count in seconds.
struct Distance {
    double amount = 0;
    /// The least amount by which the point's values can differ.
    double step = 0;
};

/// A time of day, or a number with both limits, may also go the short way round, as from 59 to 0.
/// Nothing for unknown values, and for those that are neither numbers, dates nor times.
std::optional<Distance> distance(const Point& point, const Format& format, const Value& one, const Value& other);

}  // namespace rtu2mqtt::model
