#include "config/import/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/import/cells.hpp"
#include "config/keys.hpp"
#include "config/reader.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::config {
namespace {

constexpr std::size_t most_rows = 50'000;
constexpr std::size_t most_columns = 1024;

/// In the order of `Column`.
constexpr auto headings = words(
    " address addr adr adresse register reg registeraddress regaddress regaddr modbusaddress modbusregister "
    "registernumber registerno regno startaddress startregister pduaddress addresshex addressdec hexaddress "
    "decaddress ",
    " name parameter parametername registername point pointname tag tagname signal signalname variable variablename "
    "label item bezeichnung ",
    " description desc comment comments note notes remark remarks meaning beschreibung ",
    " table registertype regtype objecttype inputtype area function functioncode functioncodes fc ",
    " type datatype format dataformat valuetype typ datentyp ",
    " length len size count words registers bytes quantity qty registercount numberofregisters noofregisters ",
    " order byteorder wordorder endian endianness ", " bit bits bitnumber bitposition ",
    " scale scaling scalefactor scalingfactor factor multiplier resolution coefficient faktor ", " divisor divider ",
    " gain ", " decimals decimalplaces ", " offset ", " unit units uom unitofmeasurement engineeringunit einheit ",
    " access rw readwrite accesstype accessmode permission permissions zugriff ", " min minimum minvalue lowerlimit ",
    " max maximum maxvalue upperlimit ", " range valuerange limits ", " values enum enumeration states options ");

std::string tidied(std::string cell) {
    for (const std::string_view space : {"\u00A0", "\u202F", "\n", "\t"}) {
        for (auto at = cell.find(space); at != std::string::npos; at = cell.find(space, at)) {
            cell.replace(at, space.size(), " ");
        }
    }
    // Full-width digits, U+FF10 to U+FF19.
    for (auto at = cell.find("\xEF\xBC"); at != std::string::npos; at = cell.find("\xEF\xBC", at + 1)) {
        const int digit = static_cast<unsigned char>(cell[at + 2]) - 0x90;
        if (digit >= 0 && digit <= 9) cell.replace(at, 3, std::to_string(digit));
    }
    std::string_view text = model::trimmed(cell);
    // Two ways to keep a spreadsheet from taking text for a number.
    if (text.starts_with("=\"") && text.ends_with('"') && text.size() > 2) text = text.substr(2, text.size() - 3);
    if (text.starts_with('\'') && !text.ends_with('\'')) text.remove_prefix(1);
    return std::string{text};
}

class RowSplitter {
public:
    RowSplitter(std::string_view text, char separator) : rest_{text}, separator_{separator} {}

    /// Passes over empty rows. Nothing at the end of the text, and after a mistake.
    std::optional<SheetRow> next() {
        while (!rest_.empty() && !broken_) {
            SheetRow row{.line = line_};
            bool goes_on = true;
            while (goes_on) {
                std::string cell = tidied(take_cell());
                if (row.cells.size() < most_columns) row.cells.push_back(std::move(cell));
                goes_on = rest_.starts_with(separator_);
                rest_.remove_prefix(rest_.empty() ? 0 : 1);
            }
            ++line_;
            row.width = row.cells.size();
            while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
            if (!row.cells.empty() && !broken_) return row;
        }
        return std::nullopt;
    }

    /// The line of a quote that is not closed where a cell ends.
    [[nodiscard]] std::optional<int> broken() const { return broken_; }

private:
    std::string_view take_plain() {
        const std::string_view plain = rest_.substr(0, rest_.find_first_of(std::string{separator_, '\n'}));
        rest_.remove_prefix(plain.size());
        return plain;
    }

    std::string take_cell() {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
        if (!rest_.starts_with('"')) return std::string{take_plain()};

        const int opened_on = line_;
        std::string cell;
        while (rest_.starts_with('"')) {
            const std::size_t close = rest_.find('"', 1);
            if (close == std::string_view::npos) broken_ = opened_on;
            cell += rest_.substr(1, close - 1);
            rest_.remove_prefix(broken_ ? rest_.size() : close + 1);
            if (rest_.starts_with('"')) cell += '"';
        }
        line_ += static_cast<int>(std::ranges::count(cell, '\n'));
        const std::string_view after = take_plain();
        if (line_ != opened_on && !model::trimmed(after).empty()) broken_ = opened_on;
        return cell + std::string{after};
    }

    std::string_view rest_;
    char separator_;
    int line_ = 1;
    std::optional<int> broken_;
};

std::optional<Column> column_headed(std::string_view heading) {
    const auto group = group_of(folded(heading.substr(0, heading.find_first_of("([", 1))), headings);
    return group ? std::optional{static_cast<Column>(*group)} : std::nullopt;
}

/// 0 when the row is no header.
std::size_t known_headings(const SheetRow& row) {
    std::map<Column, bool> found;
    for (const std::string& cell : row.cells) {
        if (const auto column = column_headed(cell)) found[*column] = true;
    }
    const bool is_named = found.contains(Column::name) || found.contains(Column::description);
    return found.contains(Column::address) && is_named ? found.size() : 0;
}

std::size_t usual_width(const std::vector<SheetRow>& rows) {
    std::map<std::size_t, std::size_t> counts;
    for (const SheetRow& row : rows) {
        if (++counts[row.width] > rows.size() / 2) return row.width;
    }
    return 0;
}

void assign_columns(Sheet& sheet) {
    for (std::size_t place = 0; place < sheet.header.cells.size(); ++place) {
        auto column = column_headed(sheet.header.cells[place]);
        if (!column) continue;
        const auto has = [&](const auto& test) {
            return std::ranges::any_of(
                sheet.rows, [&](const SheetRow& row) { return place < row.cells.size() && test(row.cells[place]); });
        };
        // Under "Type" some list the tables, and under "Function" what a register does.
        const bool lists_tables = has([](const std::string& cell) { return table_in(cell).has_value(); });
        const bool lists_types = has([](const std::string& cell) { return type_in(cell, 0).has_value(); });
        if (column == Column::type && lists_tables && !lists_types) column = Column::table;
        if (column == Column::table && !lists_tables) column = lists_types ? Column::type : Column::description;
        sheet.columns.emplace(*column, place);
    }
}

}  // namespace

std::string folded(std::string_view text) {
    std::string word = model::lower_case(text);
    std::erase_if(word, [](char letter) { return (letter < 'a' || letter > 'z') && (letter < '0' || letter > '9'); });
    return word;
}

std::optional<std::size_t> group_of(std::string_view word, std::span<const std::string_view> groups) {
    const std::string spaced = fmt::format(" {} ", word);
    for (std::size_t place = 0; place < groups.size(); ++place) {
        if (groups[place].find(spaced) != std::string_view::npos) return place;
    }
    return std::nullopt;
}

std::string_view Sheet::cell(const SheetRow& row, Column column) const {
    const auto place = columns.find(column);
    if (place == columns.end() || place->second >= row.cells.size()) return {};
    const std::string& text = row.cells[place->second];
    constexpr auto blanks = words(" - -- --- / – — n/a ");
    return group_of(model::lower_case(text), blanks) ? std::string_view{} : text;
}

bool Sheet::is_shifted(const SheetRow& row) const {
    const auto are_numbers = [](const std::string& left, const std::string& right) {
        return parse_integer(left) && parse_integer(right);
    };
    return row.cells.size() > header.cells.size() ||
           (row.width > width && std::ranges::adjacent_find(row.cells, are_numbers) != row.cells.end());
}

Loaded<Sheet> read_sheet(std::string_view text, const std::string& file) {
    constexpr std::size_t most_titles = 100;
    Sheet sheet;
    std::optional<RowSplitter> body;
    for (const char separator : {',', ';', '\t', '|'}) {
        RowSplitter splitter{text, separator};
        std::vector<SheetRow> titles;
        auto row = splitter.next();
        for (; row && known_headings(*row) == 0 && titles.size() < most_titles; row = splitter.next()) {
            titles.push_back(std::move(*row));
        }
        if (!row || known_headings(*row) <= known_headings(sheet.header)) continue;
        sheet = {.header = std::move(*row), .titles = std::move(titles)};
        body = splitter;
    }
    if (!body) {
        return refusal({file, 0,
                        "no header was found; a table needs columns such as Address and Name, separated by commas, "
                        "semicolons, tabs or |"});
    }
    while (auto row = body->next()) {
        if (sheet.rows.size() >= most_rows) {
            return refusal({file, row->line, fmt::format("more than the limit of {} rows", most_rows)});
        }
        if (row->cells == sheet.header.cells) continue;
        if (known_headings(*row) > 2) {
            return refusal({file, row->line, "another table begins here, with other headings; import each on its own"});
        }
        sheet.rows.push_back(std::move(*row));
    }
    if (const auto line = body->broken()) return refusal({file, *line, "a quote on this line is not closed; close it"});
    assign_columns(sheet);
    sheet.width = std::max(sheet.header.width, usual_width(sheet.rows));
    return sheet;
}

}  // namespace rtu2mqtt::config
