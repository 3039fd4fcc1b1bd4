#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cli/commissioning/repeated_read.hpp"

namespace rtu2mqtt::cli::commissioning {

/// The points that names and patterns ask for, in the order asked. Without any, all; or for a watch, the measurements.
Checked<device::Points> choose_points(const model::DeviceMap& map, const std::vector<std::string>& patterns,
                                      bool is_watched);

std::unique_ptr<Job> make_point_read(bus::Line& line, const Target& target, View view, device::Points points);

}  // namespace rtu2mqtt::cli::commissioning
