#pragma once

#include "config/map/point_keys.hpp"

// What a site may change about a point: anything, but its guards only ever tighten.
namespace rtu2mqtt::config {

/// The point with the site's keys in place of its own. `min` and `max` are left to `tighten`.
PointDraft overridden(PointDraft draft, const Node& site);

/// Adds the site's limits to `point`, and reports every guard of `original` that the site has loosened.
void tighten(const Section& site, const model::Point& original, model::Point& point);

}  // namespace rtu2mqtt::config
