#pragma once

#include <string>

#include "model/command.hpp"

namespace rtu2mqtt::bridge {

/// "audit: set booster required_value_1 3.5 -> 7: rejected (7 is above the maximum 4, set by sensor_range)"
std::string audit_line(const model::CommandResult& result);

}  // namespace rtu2mqtt::bridge
