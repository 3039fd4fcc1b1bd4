#include "commissioning/syntax.hpp"

#include "config/reader.hpp"

namespace rtu2mqtt::commissioning {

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

std::optional<model::Assignment> parse_assignment(std::string_view text) {
    const std::size_t equals = text.find('=');
    if (equals == 0 || equals == std::string_view::npos) return std::nullopt;
    return model::Assignment{std::string{text.substr(0, equals)}, std::string{text.substr(equals + 1)}};
}

}  // namespace rtu2mqtt::commissioning
