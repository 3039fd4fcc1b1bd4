#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/environment.hpp"
#include "config/problem.hpp"
#include "model/device_spec.hpp"
#include "model/json.hpp"

namespace rtu2mqtt::config {

using SharedMap = std::shared_ptr<const model::DeviceMap>;

/// A map's options by name, as a site file would write them.
using Options = std::map<std::string, std::string>;

/// An option as its map declares it.
struct OptionSummary {
    std::string name{};
    std::string type{};
    std::string description{};
    std::optional<std::string> default_value{};
    std::optional<std::string> min{};
    std::optional<std::string> max{};
    std::vector<std::string> choices{};
    bool required = false;
    bool secret = false;
};

struct MapSummary {
    std::filesystem::path file{};
    std::vector<OptionSummary> options{};
    /// The map with its options' defaults, and an example value for each required option. Use it to show or
    /// recognise a device, but never to write to one.
    SharedMap preview{};
};

/// The map as it was understood, for `maps --json`. Secrets are masked.
model::Json to_json(const MapSummary& map);
/// Only what the list of all maps shows.
model::Json to_list_entry(const MapSummary& map);

/// The folders in `RTU2MQTT_MAP_PATH`, then the one that belongs to this executable.
std::vector<std::filesystem::path> installed_map_dirs(const Environment& environment = process_environment());

/// The maps in some folders. If two have the same name, the one in the earlier folder is used.
/// The path of a `.yaml` file can be given instead of a map's name.
class MapLibrary {
public:
    explicit MapLibrary(std::vector<std::filesystem::path> folders = installed_map_dirs());

    /// Sorted.
    [[nodiscard]] std::vector<std::string> names() const;

    [[nodiscard]] Loaded<SharedMap> load(const std::string& name, const Options& options = {}) const;

    [[nodiscard]] Loaded<MapSummary> describe(const std::string& name) const;
    /// Leaves out the maps that have mistakes, and adds those to `problems`.
    [[nodiscard]] std::vector<MapSummary> describe_all(Problems& problems) const;

    /// A device without a site file. Nothing of it is writable.
    [[nodiscard]] Loaded<model::DeviceSpec> make_device(const std::string& name, const Options& options,
                                                        std::uint8_t address) const;

private:
    std::vector<std::filesystem::path> folders_;
};

/// A map from text, as the file `map.yaml`. It may extend an installed map.
Loaded<SharedMap> parse_map(std::string_view text, const Options& options = {});

}  // namespace rtu2mqtt::config
