#pragma once

#include <vector>

#include "config/map/placeholders.hpp"
#include "config/map_library.hpp"

namespace rtu2mqtt::config {

/// The map's options with the values that the site gives them, and its constants.
Placeholders bind_options(const Node& map_head, const Setting& given);

std::vector<OptionSummary> summarise_options(const Node& map_head, Report& report);

/// A valid value for the option, to load a map without a site.
std::string example_value(const OptionSummary& option);

}  // namespace rtu2mqtt::config
