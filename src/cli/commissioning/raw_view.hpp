#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "cli/commissioning/output.hpp"
#include "model/field.hpp"

// Registers of unknown meaning, in every way that they could be meant.
namespace rtu2mqtt::cli::commissioning {

struct RawBlock {
    model::Table table = model::Table::holding;
    std::uint16_t address = 0;
    /// Nothing in the place of a secret.
    std::vector<std::optional<std::uint16_t>> words{};
};

void print_raw_tables(std::ostream& out, const RawBlock& block);

/// `table`, and `registers`: for each its `address`, `register`, `value`, and `TYPE: {ORDER: value}`.
JsonMembers raw_to_json(const RawBlock& block);

}  // namespace rtu2mqtt::cli::commissioning
