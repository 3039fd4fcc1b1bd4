#include "cli/output/table.hpp"

#include <algorithm>
#include <ostream>

#include "model/text.hpp"

namespace rtu2mqtt::cli {
namespace {

std::size_t characters_in(std::string_view text) {
    const auto starts_character = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; };
    return static_cast<std::size_t>(std::ranges::count_if(text, starts_character));
}

}  // namespace

Table::Table(Row headings) : rows_{std::move(headings)} {}

void Table::add(Row row) {
    constexpr std::size_t longest_cell = 400;
    row.resize(rows_.front().size());
    for (std::string& cell : row) cell = model::printable(cell, longest_cell);
    rows_.push_back(std::move(row));
}

void Table::print(std::ostream& out, std::string_view indent) const {
    const Row& headings = rows_.front();
    std::vector<std::size_t> widths(headings.size());
    for (std::size_t column = 0; column < widths.size(); ++column) {
        for (std::size_t row = 1; row < rows_.size(); ++row) {
            widths[column] = std::max(widths[column], characters_in(rows_[row][column]));
        }
        if (widths[column] != 0) widths[column] = std::max(widths[column], characters_in(headings[column]));
    }
    for (const Row& row : rows_) {
        std::string line{indent};
        for (std::size_t column = 0; column < widths.size(); ++column) {
            if (widths[column] != 0)
                line += row[column] + std::string(widths[column] + 2 - characters_in(row[column]), ' ');
        }
        line.erase(line.find_last_not_of(' ') + 1);
        if (!line.empty()) out << line << '\n';
    }
}

}  // namespace rtu2mqtt::cli
