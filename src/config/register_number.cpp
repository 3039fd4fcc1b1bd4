#include "config/register_number.hpp"

#include "config/reader.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::config {

std::optional<Location> parse_register_number(std::string_view text) {
    text = model::trimmed(text);
    if (text.size() < 5 || text.size() > 6 || text.find_first_not_of("0123456789") != std::string_view::npos) {
        return std::nullopt;
    }
    const std::size_t table = std::string_view{"0134"}.find(text.front());
    const std::int64_t number = parse_integer(text.substr(1)).value_or(0);
    if (table == std::string_view::npos || number < 1 || number > 65536) return std::nullopt;
    return Location{static_cast<model::Table>(table), static_cast<std::uint16_t>(number - 1)};
}

}  // namespace rtu2mqtt::config
