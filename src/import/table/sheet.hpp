#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/problem.hpp"

namespace rtu2mqtt::importer {

// clang-format off
enum class Column : std::uint8_t {
    address, name, description, table, type, length, order, bit, scale, divisor, gain, decimals, offset, unit, access,
    min, max, range, labels
};
// clang-format on

struct SheetRow {
    int line = 0;
    /// Trimmed, and without empty ones at the end.
    std::vector<std::string> cells{};
    /// The number of cells, with the empty ones at the end.
    std::size_t width = 0;
};

/// The cells of a register table, whatever the format of its file.
struct Sheet {
    SheetRow header{};
    std::map<Column, std::size_t> columns{};
    /// The rows above the header, and the rows below it. Empty rows are left out.
    std::vector<SheetRow> titles{};
    std::vector<SheetRow> rows{};
    /// The width of the header, or that of most rows if they are wider.
    std::size_t width = 0;

    /// Empty when there is no such column, and for a cell that only holds a dash or `n/a`.
    [[nodiscard]] std::string_view cell(const SheetRow& row, Column column) const;

    /// Whether a separator within a value, such as a decimal comma, may have moved the row's cells.
    [[nodiscard]] bool is_shifted(const SheetRow& row) const;
};

/// Gives a file's rows one by one, and nothing at its end.
using NextRow = std::function<std::optional<SheetRow>()>;

/// How many kinds of column the row names; 0 when it is no header.
std::size_t known_headings(const SheetRow& row);

/// Reads the titles and the header. The sheet is empty when no header is found.
Sheet find_header(const NextRow& next_row);

/// Adds the rows below the header, and decides what each column is.
config::Loaded<Sheet> read_rows(Sheet sheet, const NextRow& next_row, const std::string& file);

}  // namespace rtu2mqtt::importer
