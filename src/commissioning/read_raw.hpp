#pragma once

#include <memory>
#include <string_view>

#include "commissioning/repeated_read.hpp"

namespace rtu2mqtt::commissioning {

struct RawBlock {
    model::Table table = model::Table::holding;
    std::uint16_t address = 0;
    /// Nothing in the place of a secret.
    std::vector<std::optional<std::uint16_t>> words{};
};

using OnBlock = std::function<void(const RawBlock&)>;

/// `holding:0..7` by wire address, or `40001..40008` by register number. It must be one request that the map allows.
Result<model::Field> parse_raw_range(std::string_view text, const model::ModbusRules& rules);

std::unique_ptr<Job> make_raw_read(bus::Line& line, const Target& target, std::optional<Watch> watch,
                                   const model::Field& range, OnBlock on_block);

}  // namespace rtu2mqtt::commissioning
