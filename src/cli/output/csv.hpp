#pragma once

#include <string>
#include <vector>

#include "model/value.hpp"

namespace rtu2mqtt::cli {

/// A CSV line that is safe to open in a spreadsheet: no text can be taken for a formula, and numbers stay numbers.
/// An unknown value is an empty cell.
std::string csv_line(const std::vector<model::Value>& cells);

}  // namespace rtu2mqtt::cli
