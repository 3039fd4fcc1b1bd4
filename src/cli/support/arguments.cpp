#include "cli/support/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "commissioning/syntax.hpp"
#include "config/reader.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli {

Checked<std::vector<std::uint8_t>> parse_addresses(const std::vector<std::string>& intervals) {
    std::vector<std::uint8_t> addresses;
    for (const std::string& text : intervals) {
        const auto interval = commissioning::parse_interval(text);
        if (!interval || interval->first < 1 || interval->last > UINT8_MAX) {
            return wrong_usage(fmt::format("--addresses: '{}' is not an address from 1 to 255, or a range such as 1-20",
                                           model::printable(text)));
        }
        for (auto address = interval->first; address <= interval->last; ++address) {
            if (std::ranges::count(addresses, address) == 0) addresses.push_back(static_cast<std::uint8_t>(address));
        }
    }
    return addresses;
}

Checked<model::Duration> parse_duration_flag(std::string_view flag, const std::string& text, model::Duration fallback,
                                             model::Duration least) {
    if (text.empty()) return fallback;
    const auto duration = config::parse_duration(text);
    if (!duration) {
        return wrong_usage(
            fmt::format("{}: '{}' is not a duration; give it a unit, as in 200ms or 2s", flag, model::printable(text)));
    }
    if (*duration < least) return wrong_usage(fmt::format("{}: use at least {}", flag, model::to_text(least)));
    return *duration;
}

}  // namespace rtu2mqtt::cli
