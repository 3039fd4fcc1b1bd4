#pragma once

#include "config/map/checks.hpp"
#include "config/map/scope.hpp"

// The parts of a map that are about the instrument as a whole.
namespace rtu2mqtt::config {

model::ModbusRules read_modbus_rules(const Section& written);

/// `identity`, `fingerprint`, `supports` and `address_by_broadcast`.
void read_identity(const Section& top, Scope& scope, const ReachCheck& reach, model::DeviceMap& map);

/// `access` and `sessions`. The points are complete, and the sessions are there by name.
void read_steps(const Section& top, Scope& scope, const ReachCheck& reach, model::DeviceMap& map);

}  // namespace rtu2mqtt::config
