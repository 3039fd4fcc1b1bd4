#pragma once

#include <iosfwd>

#include "commissioning/read.hpp"
#include "model/json.hpp"

// Shows raw registers in every type and byte order.
namespace rtu2mqtt::cli {

void print_raw_tables(std::ostream& out, const commissioning::RawBlock& block);

/// For each register its `address`, `register`, `value`, and `TYPE: {ORDER: value}`.
model::Json registers_to_json(const commissioning::RawBlock& block);

}  // namespace rtu2mqtt::cli
