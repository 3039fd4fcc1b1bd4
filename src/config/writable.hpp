#pragma once

#include "config/reader.hpp"
#include "model/device_spec.hpp"

namespace rtu2mqtt::config {

/// Marks what the names and patterns of `writable` allow, in a device that has its map.
void allow_writes(const Setting& writable, model::DeviceSpec& device, Report& warnings);

}  // namespace rtu2mqtt::config
