#pragma once

#include <string>
#include <vector>

#include "cli/commissioning/failure.hpp"
#include "cli/commissioning/target_options.hpp"
#include "modbus/link_settings.hpp"
#include "model/device_spec.hpp"

namespace rtu2mqtt::cli::commissioning {

/// The device that a command is for, and its line.
struct Target {
    modbus::LinkSettings link{};
    model::Duration silence{};
    bool trace = false;

    model::DeviceSpec device{};
    /// Otherwise it has no neighbours that we know of, and nothing is writable yet.
    bool is_from_site = false;
    std::vector<model::DeviceSpec> neighbours{};

    /// The arguments that remain after the device's name.
    std::vector<std::string> words{};
};

/// What a command cannot do without, when there is no site file to tell.
struct Needs {
    bool address = true;
    bool map = true;
};

Checked<Target> find_target(const TargetOptions& options, Needs needs = {});

Checked<modbus::LinkSettings> link_of(const PortOptions& options);

}  // namespace rtu2mqtt::cli::commissioning
