#pragma once

// What a map does not say about its device, read from simulation/NAME.yaml beside it. See docs/simulator.md.

#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "config/node.hpp"
#include "config/problem.hpp"
#include "model/device_map.hpp"

namespace rtu2mqtt::sim {

using model::PointIndex;

/// The variables that every expression may name. Indexes count the points, then these, then the file's own.
enum class BuiltIn : std::uint8_t { uptime, idle, wave, written };
constexpr std::array<std::string_view, 4> built_in_names{"uptime", "idle", "wave", "written"};

enum class Broadcast : std::uint8_t { obey, ignore, answer };

struct StartValue {
    std::string text;
    config::Position position;
};

struct Assignment {
    PointIndex target;
    model::Expression value;
    /// The time constant with which the target approaches the value.
    model::Duration lag{};
};

using Assignments = std::vector<Assignment>;

struct Event {
    model::Expression when;
    Assignments assignments;
};

struct Behaviour {
    /// The start values of the file's own variables.
    std::vector<double> variables{};
    std::map<PointIndex, StartValue> start{};
    Assignments follow{};
    std::vector<Event> events{};
    std::map<PointIndex, Assignments> on_write{};

    /// Vendor, product and revision.
    std::array<std::string, 3> identity{};
    std::optional<PointIndex> address{};
    std::optional<std::uint16_t> holes{};
    std::set<PointIndex> noisy{};
    std::map<PointIndex, std::uint8_t> byte_counts{};
    bool input_is_holding = false;
    bool split_writes = true;
    bool latin1 = false;
    Broadcast broadcast = Broadcast::obey;

    /// In seconds without a request.
    std::optional<model::Expression> access_timeout{};
    std::optional<model::Expression> session_timeout{};
    model::Duration commit_time{};
    bool commit_forgets_password = false;
};

/// An empty node gives a plain device.
config::Loaded<Behaviour> read_behaviour(const config::Node& document, const model::DeviceMap& map);

/// Loads the map's simulation file, with what that file extends. A map without one uses the file of the map that it
/// extends. The node is empty when there is no file.
config::Loaded<config::Node> find_behaviour(const std::string& map_name,
                                            std::span<const std::filesystem::path> folders);

}  // namespace rtu2mqtt::sim
