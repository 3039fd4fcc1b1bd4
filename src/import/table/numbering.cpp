#include "import/table/numbering.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/reader.hpp"
#include "import/table/cells.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::importer {
namespace {

constexpr int first_register = 40001;

bool consists_of(std::string_view text, std::string_view letters) {
    return !text.empty() && text.find_first_not_of(letters) == std::string_view::npos;
}

/// A larger number, such as a total under the column, says nothing about how the addresses are numbered.
bool could_be_address(std::int64_t number) { return number <= 65536 || number == 300'000 || number == 400'000; }

bool is_decimal(std::string_view text) { return consists_of(text, "0123456789"); }
bool is_bare_hexadecimal(std::string_view text) { return consists_of(text, "0123456789abcdefABCDEF"); }

}  // namespace

Numbering::Numbering(const Sheet& sheet, const ImportFlags& flags, MapDraft& draft)
    : sheet_{sheet}, flags_{flags}, draft_{draft} {
    decide_radix();
    decide_base();
}

void Numbering::decide_radix() {
    const std::string heading = folded(sheet_.cell(sheet_.header, Column::address));
    is_hexadecimal_ = flags_.radix ? flags_.radix == 16 : heading.find("hex") != std::string::npos;
    for (const SheetRow& row : sheet_.rows) {
        const std::string_view cell = sheet_.cell(row, Column::address);
        const std::size_t mark = cell.find_first_of(".,");
        if (mark != std::string_view::npos && is_decimal(cell.substr(mark + 1)) && !needs_decimal_mark(cell)) {
            has_fractions_ = has_fractions_ || !consists_of(cell.substr(mark + 1), "0");
        }
        if (!is_hexadecimal_ && !flags_.radix && is_bare_hexadecimal(cell) && !is_decimal(cell)) {
            draft_.ask(
                row.line, "--radix 16 or --radix 10",
                fmt::format("the address '{}' looks hexadecimal, so the others may be too", model::printable(cell)));
        }
    }
}

void Numbering::decide_base() {
    const SheetRow* first = nullptr;
    bool has_zero = false;
    bool fits_registers = true;
    std::size_t register_numbers = 0;
    std::size_t plain_numbers = 0;
    for (const SheetRow& row : sheet_.rows) {
        const auto written = written_in(row);
        if (!written) continue;
        if (first == nullptr) first = &row;
        has_zero = has_zero || written->value == 0;
        const auto table = table_in(sheet_.cell(row, Column::table));
        const auto location = config::parse_register_number(written->decimal_digits);
        if (location && !holds_bits(location->table)) ++register_numbers;
        if (!location && table != model::Table::coil && could_be_address(written->value)) ++plain_numbers;
        if (location && table && table != location->table) fits_registers = false;
    }
    if (flags_.base) {
        base_ = *flags_.base;
    } else if (register_numbers > 0 && plain_numbers == 0 && fits_registers) {
        base_ = first_register;
    } else if (first != nullptr && (!has_zero || register_numbers > 0)) {
        ask_for_base(*first, register_numbers > 0 || written_in(*first)->value >= 30000);
    }
}

void Numbering::ask_for_base(const SheetRow& example, bool may_be_register_numbers) {
    // Register numbers include their table, so do not ask for --table yet.
    if (may_be_register_numbers) base_ = first_register;
    draft_.ask(example.line,
               may_be_register_numbers ? "the number of the first holding register: --base 40001, 40000, 1 or 0"
                                       : "--base 0 if they are as on the wire, or --base 1",
               fmt::format("addresses such as '{}' do not show where they count from",
                           model::printable(sheet_.cell(example, Column::address))));
}

bool Numbering::is_repeated_in(Column column) const {
    bool has_proof = false;
    for (const SheetRow& row : sheet_.rows) {
        const auto written = written_in(row);
        const std::string cell{sheet_.cell(row, column)};
        if (!written || cell.empty()) continue;
        const auto location = config::parse_register_number(written->decimal_digits);
        const std::int64_t address = location ? location->address : written->value;
        const auto is_near = [&](std::optional<std::int64_t> other) {
            return other && *other >= address - 1 && *other <= address + 1;
        };
        if (!is_near(config::parse_integer(cell)) && !is_near(config::parse_integer("0x" + cell))) return false;
        has_proof = has_proof || config::parse_integer(cell) != 0;
    }
    return has_proof;
}

std::optional<Numbering::Written> Numbering::parse(std::string_view text) const {
    std::string word = model::lower_case(model::trimmed(text));
    if (word.ends_with('h') && is_bare_hexadecimal(word.substr(0, word.size() - 1))) {
        word = "0x" + word.substr(0, word.size() - 1);
    } else if (is_hexadecimal_ && is_bare_hexadecimal(word)) {
        word = "0x" + word;
    }
    if (!word.starts_with("0x")) {
        const std::size_t mark = word.find_last_of(".,");
        if (mark != std::string::npos && !has_fractions_ && !needs_decimal_mark(word) &&
            consists_of(word.substr(mark + 1), "0")) {
            word.erase(mark);
        }
        const bool is_grouped =
            word.size() > 4 && word.size() <= 7 && consists_of(word.substr(word.size() - 4, 1), "., '");
        if (is_grouped) word.erase(word.size() - 4, 1);
        if (!is_decimal(word)) return std::nullopt;
    }
    const auto value = config::parse_integer(word);
    if (!value || *value > 999'999) return std::nullopt;
    return Written{.value = *value, .decimal_digits = is_decimal(word) ? word : ""};
}

std::optional<Numbering::Written> Numbering::written_in(const SheetRow& row) const {
    const std::string_view cell = sheet_.cell(row, Column::address);
    if (auto single = parse(cell)) return single;
    const auto ends = ends_in(cell);
    auto low = ends ? parse(ends->first) : std::nullopt;
    const auto high = ends ? parse(ends->second) : std::nullopt;
    if (!low || !high || high->value < low->value) return std::nullopt;
    low->span = high->value - low->value + 1;
    return low;
}

model::Result<Numbering::Place> Numbering::place_by_number(const Written& written,
                                                           std::optional<model::Table> table) const {
    // A spreadsheet drops the zeros before a coil's number.
    const std::size_t width = std::max<std::size_t>(5, written.decimal_digits.size());
    const bool is_whole = written.decimal_digits.size() >= 5 || table == model::Table::coil;
    const std::string number = fmt::format("{:0{}}", written.value + first_register - base_, width);
    const auto location =
        is_whole && !written.decimal_digits.empty() ? config::parse_register_number(number) : std::nullopt;
    if (!location) return model::failure("its address is not a register number like the others");
    if (table && table != location->table) return model::failure("its register number is not in its table");
    return Place{*location, written.span, number};
}

model::Result<Numbering::Place> Numbering::place_of(const SheetRow& row) const {
    const auto written = written_in(row);
    if (!written) {
        const std::string_view cell = sheet_.cell(row, Column::address);
        return model::failure(cell.empty() ? "it has no address"
                                           : fmt::format("'{}' is not an address", model::printable(cell)));
    }
    const std::string_view named = sheet_.cell(row, Column::table);
    auto table = table_in(named);
    if (!named.empty() && !table) return model::failure(fmt::format("'{}' is not a table", model::printable(named)));
    if (base_ > 1) return place_by_number(*written, table);

    if (!table) table = table_in(flags_.table);
    if (!table) {
        draft_.ask(row.line, "--table holding, input, coil or discrete", "nothing says which table this address is in");
    }
    const std::int64_t address = written->value - base_;
    if (address < 0 || address > 65535) return model::failure("its address is not within 0 to 65535 on the wire");
    return Place{{table.value_or(model::Table::holding), static_cast<std::uint16_t>(address)}, written->span};
}

}  // namespace rtu2mqtt::importer
