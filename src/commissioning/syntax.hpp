#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "model/command.hpp"

// How a user writes ranges and values.
namespace rtu2mqtt::commissioning {

/// Both ends are included.
struct Interval {
    std::int64_t first = 0;
    std::int64_t last = 0;
    bool operator==(const Interval&) const = default;
};

/// The two ends of `1..20` or `1-20`. A lone number is both.
std::pair<std::string_view, std::string_view> ends_of(std::string_view text);

/// Decimal or hexadecimal. Nothing when it runs backwards.
std::optional<Interval> parse_interval(std::string_view text);

/// `NAME=VALUE`. The value may be empty, and may contain `=`.
std::optional<model::Assignment> parse_assignment(std::string_view text);

}  // namespace rtu2mqtt::commissioning
