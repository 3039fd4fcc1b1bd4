#include "cli/commissioning/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/reader.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli::commissioning {

std::pair<std::string_view, std::string_view> ends_of(std::string_view text) {
    for (const std::string_view separator : {"..", "-"}) {
        // A minus in the first place is a sign.
        const std::size_t place = text.find(separator, 1);
        if (place != std::string_view::npos) return {text.substr(0, place), text.substr(place + separator.size())};
    }
    return {text, text};
}

std::optional<Interval> parse_interval(std::string_view text) {
    const auto [low, high] = ends_of(text);
    const auto first = config::parse_integer(low);
    const auto last = config::parse_integer(high);
    if (!first || !last || *first > *last) return std::nullopt;
    return Interval{*first, *last};
}

Checked<std::vector<std::uint8_t>> parse_addresses(const std::vector<std::string>& intervals) {
    std::vector<std::uint8_t> addresses;
    for (const std::string& text : intervals) {
        const auto interval = parse_interval(text);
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

std::optional<model::Assignment> parse_assignment(std::string_view text) {
    const std::size_t equals = text.find('=');
    if (equals == 0 || equals == std::string_view::npos) return std::nullopt;
    return model::Assignment{std::string{text.substr(0, equals)}, std::string{text.substr(equals + 1)}};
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

}  // namespace rtu2mqtt::cli::commissioning
