#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "model/time.hpp"
#include "model/value.hpp"

namespace rtu2mqtt::cli::commissioning {

enum class Style : std::uint8_t { table, csv, json };

/// A CSV line that is safe to open in a spreadsheet: no text can be taken for a formula, and numbers stay numbers.
/// An unknown value is an empty cell.
std::string csv_line(const std::vector<model::Value>& cells);

/// The values are JSON already, so that numbers keep every digit.
using JsonMembers = std::vector<std::pair<std::string, std::string>>;
std::string json_object(const JsonMembers& members);
std::string json_array(const std::vector<std::string>& items);
std::string json_strings(const std::vector<std::string>& texts);

/// `value`, and where there is one, `unit` and the `reason` why the value is not known.
std::string json_reading(const model::Value& value, const std::string& unit);

/// Empty for a value that is known.
std::string why_unknown(const model::Value& value);

/// `2026-03-15T08:32:10.250Z`
std::string iso_time(model::WallTime time);

}  // namespace rtu2mqtt::cli::commissioning
