#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/commissioning/failure.hpp"
#include "model/command.hpp"
#include "model/time.hpp"

// The small languages of the command line.
namespace rtu2mqtt::cli::commissioning {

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

/// Intervals of unit addresses, in the order given and each address once.
Checked<std::vector<std::uint8_t>> parse_addresses(const std::vector<std::string>& intervals);

/// `NAME=VALUE`. The value may be empty, and may contain `=`.
std::optional<model::Assignment> parse_assignment(std::string_view text);

/// `fallback` when the flag was not given.
Checked<model::Duration> parse_duration_flag(std::string_view flag, const std::string& text, model::Duration fallback,
                                             model::Duration least = {});

}  // namespace rtu2mqtt::cli::commissioning
