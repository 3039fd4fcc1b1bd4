#pragma once

#include <variant>

#include "model/device_state.hpp"
#include "outputs/web/command_log.hpp"

namespace rtu2mqtt::outputs::web {

/// All that one reply is made from.
struct View {
    const model::Plant& plant;
    const model::BrokerStatistics& broker;
    const CommandLog& commands;
    model::WallTime now;
    bool responsive = true;
};

/// Whether the device's `polling` switch, its map's last point, is off.
inline bool is_paused(const model::DeviceMap& map, const model::DeviceSnapshot& snapshot) {
    if (map.points.empty() || map.points.back().role != model::Role::polling_switch) return false;
    const auto* polling = std::get_if<bool>(&snapshot.readings.back().value);
    return polling != nullptr && !*polling;
}

}  // namespace rtu2mqtt::outputs::web
