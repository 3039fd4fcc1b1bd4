#pragma once

#include "model/json.hpp"

// The JSON Schemas, made from the key tables. The build target `schemas` writes them to schemas/.
namespace rtu2mqtt::config {

model::Json site_schema();
model::Json map_schema();

}  // namespace rtu2mqtt::config
