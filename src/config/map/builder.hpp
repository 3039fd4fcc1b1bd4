#pragma once

#include "config/map/sources.hpp"
#include "config/map_library.hpp"

namespace rtu2mqtt::config {

/// What a site says about a map.
struct MapChanges {
    /// A required option that is missing is blamed on its position, so even an empty one needs a place.
    Node options{};
    Node points{};
    Node modbus{};
};

/// Null when it has reported why.
SharedMap build_map(const MapSource& source, const MapChanges& changes, Report& report);

}  // namespace rtu2mqtt::config
