#pragma once

#include <vector>

#include "modbus/link_settings.hpp"
#include "model/device_spec.hpp"

namespace rtu2mqtt::commissioning {

/// The device that a job is for, and its line.
struct Target {
    modbus::LinkSettings link{};
    model::Duration silence{};
    model::DeviceSpec device{};
    /// False for a device that only flags describe. It has no `writable` list, and its neighbours are not known.
    bool is_from_site = false;
    /// The site's other devices on the same line.
    std::vector<model::DeviceSpec> neighbours{};
};

}  // namespace rtu2mqtt::commissioning
