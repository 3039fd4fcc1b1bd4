#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "config/problem.hpp"

namespace rtu2mqtt::config {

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
    /// With those.
    std::size_t width = 0;
};

/// A table as a spreadsheet saves it, with its header found.
struct Sheet {
    SheetRow header{};
    std::map<Column, std::size_t> columns{};
    /// Those above the header, and those below. None is empty.
    std::vector<SheetRow> titles{};
    std::vector<SheetRow> rows{};
    /// That of the header, or of most rows if it is greater.
    std::size_t width = 0;

    /// Empty when there is no such column, and for a cell that only holds a dash or `n/a`.
    [[nodiscard]] std::string_view cell(const SheetRow& row, Column column) const;

    /// Whether a separator within a value, such as a decimal comma, may have moved the row's cells.
    [[nodiscard]] bool is_shifted(const SheetRow& row) const;
};

/// Tells the separator by which one gives a header.
Loaded<Sheet> read_sheet(std::string_view text, const std::string& file);

/// In lower case, and only letters and digits: `Data Type` and `data_type` are the same word.
std::string folded(std::string_view text);

/// The place of the group that has the word. A group is words with a space before and after each.
std::optional<std::size_t> group_of(std::string_view word, std::span<const std::string_view> groups);

}  // namespace rtu2mqtt::config
