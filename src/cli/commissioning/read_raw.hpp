#pragma once

#include <memory>
#include <string_view>

#include "cli/commissioning/repeated_read.hpp"

namespace rtu2mqtt::cli::commissioning {

/// `holding:0..7` by wire address, or `40001..40008` by register number. It must be one request that the map allows.
Checked<model::Field> parse_raw_range(std::string_view text, const model::ModbusRules& rules);

std::unique_ptr<Job> make_raw_read(bus::Line& line, const Target& target, View view, const model::Field& range);

}  // namespace rtu2mqtt::cli::commissioning
