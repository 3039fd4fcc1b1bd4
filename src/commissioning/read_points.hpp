#pragma once

#include <memory>
#include <string>
#include <vector>

#include "commissioning/repeated_read.hpp"

namespace rtu2mqtt::commissioning {

struct PointValue {
    std::string name;
    model::Value value;
    std::string unit;
    /// Whether the point has a unit in any of its cases. Only set for the parts of a record.
    bool may_have_unit = false;
};

using PointValues = std::vector<PointValue>;
using OnValues = std::function<void(const PointValues&)>;

/// The points that match, in the order of the patterns. No pattern means all points, or all measurements in a watch.
Result<device::Points> choose_points(const model::DeviceMap& map, const std::vector<std::string>& patterns,
                                     bool is_watched);

std::unique_ptr<Job> make_point_read(bus::Line& line, const Target& target, std::optional<Watch> watch,
                                     device::Points points, OnValues on_values);

}  // namespace rtu2mqtt::commissioning
