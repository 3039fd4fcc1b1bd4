#pragma once

#include "config/map/point_keys.hpp"

// A site may change any key of a point, but may only tighten its guards. The rules are in point_keys.cpp.
namespace rtu2mqtt::config {

/// The point with the site's keys in place of its own. `min` and `max` are left to `tighten`.
PointDraft overridden(PointDraft draft, const Node& site);

/// Adds the site's limits to `point`, and reports every guard of `original` that the site has loosened.
void tighten(const Section& site, const model::Point& original, model::Point& point);

}  // namespace rtu2mqtt::config
