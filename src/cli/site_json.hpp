#pragma once

#include <span>
#include <string>

#include "config/map_library.hpp"
#include "config/site.hpp"

// What was loaded, as JSON. Secrets are masked, and nothing tells how or where it was written.
namespace rtu2mqtt::cli {

std::string site_to_json(const config::Site& site);
std::string map_to_json(const config::MapSummary& map);
std::string map_list_to_json(std::span<const config::MapSummary> maps);

}  // namespace rtu2mqtt::cli
