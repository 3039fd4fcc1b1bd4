#pragma once

#include <optional>
#include <string>
#include <vector>

#include "modbus/request.hpp"
#include "model/device_map.hpp"

// Telling what a device is from what it answers. No I/O.
namespace rtu2mqtt::commissioning {

/// The points that a map's fingerprint needs, each after those that it depends on. Nothing when the map has no
/// fingerprint, or when it needs a coil, a discrete input or a secret, which a scan never reads.
std::optional<std::vector<model::PointIndex>> fingerprint_points(const model::DeviceMap& map);

/// The texts of a reply to FC43/14, as one line of UTF-8.
std::string identity_text(const modbus::Reply& reply);

/// Whether the part of the fingerprint that needs no register holds.
bool identity_fits(const model::DeviceMap& map, const std::string& identity);

/// `words` has the registers of each of `fingerprint_points`. What cannot be worked out does not match.
bool registers_fit(const model::DeviceMap& map, const std::vector<model::Words>& words);

}  // namespace rtu2mqtt::commissioning
