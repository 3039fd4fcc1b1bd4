#include "import/table/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "config/reader.hpp"
#include "import/table/cells.hpp"
#include "import/words.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::importer {
namespace {

constexpr std::size_t most_rows = 50'000;

const Dictionary<Column> headings{
    {Column::address,
     "address addr adr adresse register reg registeraddress regaddress regaddr modbusaddress modbusregister "
     "registernumber registerno regno startaddress startregister pduaddress addresshex addressdec hexaddress "
     "decaddress"},
    {Column::name,
     "name parameter parametername registername point pointname tag tagname signal signalname variable variablename "
     "label item bezeichnung"},
    {Column::description, "description desc comment comments note notes remark remarks meaning beschreibung"},
    {Column::table, "table registertype regtype objecttype inputtype area function functioncode functioncodes fc"},
    {Column::type, "type datatype format dataformat valuetype typ datentyp"},
    {Column::length,
     "length len size count words registers bytes quantity qty registercount numberofregisters noofregisters"},
    {Column::order, "order byteorder wordorder endian endianness"},
    {Column::bit, "bit bits bitnumber bitposition"},
    {Column::scale, "scale scaling scalefactor scalingfactor factor multiplier resolution coefficient faktor"},
    {Column::divisor, "divisor divider"},
    {Column::gain, "gain"},
    {Column::decimals, "decimals decimalplaces"},
    {Column::offset, "offset"},
    {Column::unit, "unit units uom unitofmeasurement engineeringunit einheit"},
    {Column::access, "access rw readwrite accesstype accessmode permission permissions zugriff"},
    {Column::min, "min minimum minvalue lowerlimit"},
    {Column::max, "max maximum maxvalue upperlimit"},
    {Column::range, "range valuerange limits"},
    {Column::labels, "values enum enumeration states options"},
};

std::optional<Column> column_headed(std::string_view heading) {
    return look_up(folded(heading.substr(0, heading.find_first_of("([", 1))), headings);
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
        // Some manuals use "Type" for the table, and "Function" for a description.
        const bool lists_tables = has([](const std::string& cell) { return table_in(cell).has_value(); });
        const bool lists_types = has([](const std::string& cell) { return type_in(cell, 0).has_value(); });
        if (column == Column::type && lists_tables && !lists_types) column = Column::table;
        if (column == Column::table && !lists_tables) column = lists_types ? Column::type : Column::description;
        sheet.columns.emplace(*column, place);
    }
}

}  // namespace

std::string_view Sheet::cell(const SheetRow& row, Column column) const {
    const auto place = columns.find(column);
    if (place == columns.end() || place->second >= row.cells.size()) return {};
    const std::string& text = row.cells[place->second];
    return model::is_listed(model::lower_case(text), "- -- --- / – — n/a") ? std::string_view{} : text;
}

bool Sheet::is_shifted(const SheetRow& row) const {
    const auto are_numbers = [](const std::string& left, const std::string& right) {
        return config::parse_integer(left) && config::parse_integer(right);
    };
    return row.cells.size() > header.cells.size() ||
           (row.width > width && std::ranges::adjacent_find(row.cells, are_numbers) != row.cells.end());
}

std::size_t known_headings(const SheetRow& row) {
    std::set<Column> found;
    for (const std::string& cell : row.cells) {
        if (const auto column = column_headed(cell)) found.insert(*column);
    }
    const bool is_named = found.contains(Column::name) || found.contains(Column::description);
    return found.contains(Column::address) && is_named ? found.size() : 0;
}

Sheet find_header(const NextRow& next_row) {
    constexpr std::size_t most_titles = 100;
    Sheet sheet;
    for (auto row = next_row(); row && sheet.titles.size() <= most_titles; row = next_row()) {
        if (known_headings(*row) > 0) return {.header = std::move(*row), .titles = std::move(sheet.titles)};
        sheet.titles.push_back(std::move(*row));
    }
    return {};
}

config::Loaded<Sheet> read_rows(Sheet sheet, const NextRow& next_row, const std::string& file) {
    while (auto row = next_row()) {
        if (sheet.rows.size() >= most_rows) {
            return config::refusal({file, row->line, fmt::format("more than the limit of {} rows", most_rows)});
        }
        if (row->cells == sheet.header.cells) continue;
        if (known_headings(*row) > 2) {
            return config::refusal(
                {file, row->line, "another table begins here, with other headings; import each on its own"});
        }
        sheet.rows.push_back(std::move(*row));
    }
    assign_columns(sheet);
    sheet.width = std::max(sheet.header.width, usual_width(sheet.rows));
    return sheet;
}

}  // namespace rtu2mqtt::importer
