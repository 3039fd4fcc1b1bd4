#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "modbus/link_settings.hpp"
#include "model/device_spec.hpp"
#include "model/service_settings.hpp"

namespace rtu2mqtt::config {

struct Problem {
    std::string file;
    /// From 1; 0 when it is the file as a whole.
    int line = 0;
    /// "what is wrong; what to do"
    std::string message;
};

using Problems = std::vector<Problem>;

/// "FILE:LINE: what is wrong; what to do"
std::string to_text(const Problem& problem);

struct LineSpec {
    std::string name{};
    modbus::LinkSettings link{};
    std::vector<model::DeviceSpec> devices{};
    /// Equal between two loads when nothing about the line, its devices or their maps has changed.
    std::size_t digest = 0;
};

/// A site file and its maps, checked in full.
struct Site {
    model::MqttSettings mqtt{};
    model::HomeAssistantSettings homeassistant{};
    model::TelemetrySettings telemetry{};
    std::optional<model::HttpSettings> http{};
    std::vector<LineSpec> lines{};
    std::vector<model::GroupSpec> groups{};
    /// The site's own folders, then the installed ones.
    std::vector<std::filesystem::path> map_dirs{};
    /// What is allowed, but probably not meant.
    Problems warnings{};
};

/// Fails with every mistake that it can find.
tl::expected<Site, Problems> load_site(const std::filesystem::path& file);

}  // namespace rtu2mqtt::config
