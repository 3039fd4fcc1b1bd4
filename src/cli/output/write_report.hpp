#pragma once

#include <iosfwd>

#include "commissioning/write.hpp"
#include "model/json.hpp"

namespace rtu2mqtt::cli {

void print_write_report(std::ostream& out, const commissioning::WriteReport& report);
model::Json to_json(const commissioning::WriteReport& report);

}  // namespace rtu2mqtt::cli
