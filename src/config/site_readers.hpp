#pragma once

#include <filesystem>
#include <optional>

#include "config/reader.hpp"
#include "config/site.hpp"

// The parts of a site file that need no map. `folder` is the site file's, and absolute.
namespace rtu2mqtt::config {

/// `mqtt`, `homeassistant`, `telemetry` and `http`.
void read_services(const Section& top, const std::filesystem::path& folder, const Environment& environment, Site& site);

/// Nothing when it has reported why.
std::optional<modbus::LinkSettings> read_link(const Setting& line, const std::filesystem::path& folder);

/// A path that is relative to `folder`, made absolute.
std::optional<std::filesystem::path> read_path(const Setting& setting, const std::filesystem::path& folder);

}  // namespace rtu2mqtt::config
