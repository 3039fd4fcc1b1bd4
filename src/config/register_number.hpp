#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "model/field.hpp"

namespace rtu2mqtt::config {

struct Location {
    model::Table table = model::Table::holding;
    std::uint16_t address = 0;
};

/// A table's digit, then four or five digits that count from 1: `30545` is input 544.
std::optional<Location> parse_register_number(std::string_view text);

}  // namespace rtu2mqtt::config
