#include "cli/commissioning/output.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <algorithm>

#include "model/text.hpp"

namespace rtu2mqtt::cli::commissioning {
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

template <typename Items, typename Show>
std::string with_commas(const Items& items, const Show& show) {
    std::vector<std::string> shown(items.size());
    std::ranges::transform(items, shown.begin(), show);
    return fmt::to_string(fmt::join(shown, ","));
}

}  // namespace

std::string csv_line(const std::vector<model::Value>& cells) { return with_commas(cells, csv_cell) + '\n'; }

std::string json_object(const JsonMembers& members) {
    const auto show = [](const auto& member) { return model::json_string(member.first) + ':' + member.second; };
    return '{' + with_commas(members, show) + '}';
}

std::string json_array(const std::vector<std::string>& items) { return fmt::format("[{}]", fmt::join(items, ",")); }

std::string json_strings(const std::vector<std::string>& texts) {
    return '[' + with_commas(texts, model::json_string) + ']';
}

std::string json_reading(const model::Value& value, const std::string& unit) {
    JsonMembers members{{"value", model::to_json(value)}};
    if (!unit.empty()) members.emplace_back("unit", model::json_string(unit));
    if (!model::is_known(value)) members.emplace_back("reason", model::json_string(why_unknown(value)));
    return json_object(members);
}

std::string why_unknown(const model::Value& value) {
    const auto* unknown = std::get_if<model::Unknown>(&value);
    return unknown == nullptr ? "" : unknown->reason;
}

std::string iso_time(model::WallTime time) {
    const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
    return fmt::format("{:%Y-%m-%dT%H:%M:%S}.{:03}Z", fmt::gmtime(std::chrono::system_clock::to_time_t(seconds)),
                       std::chrono::floor<std::chrono::milliseconds>(time - seconds).count());
}

}  // namespace rtu2mqtt::cli::commissioning
