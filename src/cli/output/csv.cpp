#include "cli/output/csv.hpp"

#include <fmt/format.h>

#include "model/lists.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli {
namespace {

/// Puts an apostrophe before whatever could start a formula. Where the list separator is a semicolon, a spreadsheet
/// starts a new cell at each, quotes or not.
std::string without_formulas(std::string_view text) {
    std::string safe;
    bool may_start_cell = true;
    for (const char character : text) {
        if (may_start_cell && std::string_view{"=+-@"}.find(character) != std::string_view::npos) safe += '\'';
        safe += character;
        may_start_cell = character == ';' || (may_start_cell && (character == ' ' || character == '"'));
    }
    return safe;
}

std::string csv_cell(const model::Value& value) {
    constexpr std::size_t longest_cell = 4096;
    if (!model::is_known(value)) return "";
    if (const auto* number = std::get_if<model::Decimal>(&value)) return number->text();

    std::string text = without_formulas(model::printable(model::to_text(value), longest_cell));
    if (text.find_first_of(",;\"") == std::string::npos) return text;
    std::string quoted = "\"";
    for (const char character : text) quoted.append(character == '"' ? 2 : 1, character);
    return quoted + '"';
}

}  // namespace

std::string csv_line(const std::vector<model::Value>& cells) {
    return fmt::format("{}\n", fmt::join(model::transformed(cells, csv_cell), ","));
}

}  // namespace rtu2mqtt::cli
