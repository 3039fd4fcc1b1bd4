#pragma once

#include <map>
#include <string>

#include "config/reader.hpp"

namespace rtu2mqtt::config {

using Environment = std::map<std::string, std::string, std::less<>>;

Environment process_environment();

/// The document with each `${NAME}` in a value replaced, and `$${` turned into `${`. Such values are concealed.
Node with_environment(const Node& document, const Environment& environment, Report& report);

}  // namespace rtu2mqtt::config
