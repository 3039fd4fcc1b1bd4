// A register table that a spreadsheet saved as text. libcsv is not used: after a cell such as `"Pump" speed` it
// either gives up or joins the following rows into that cell, and it does not count lines.
#include <algorithm>

#include "import/formats/formats.hpp"
#include "import/table/register_table.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::importer {
namespace {

constexpr std::size_t most_columns = 1024;

/// Removes what spreadsheets add to a cell's text.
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

    /// Skips empty rows. Nothing at the end of the text, and after a quote that is not closed.
    std::optional<SheetRow> next() {
        while (!rest_.empty() && !unclosed_quote_) {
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
            if (!row.cells.empty() && !unclosed_quote_) return row;
        }
        return std::nullopt;
    }

    /// The line on which it was opened.
    [[nodiscard]] std::optional<int> unclosed_quote() const { return unclosed_quote_; }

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
            if (close == std::string_view::npos) unclosed_quote_ = opened_on;
            cell += rest_.substr(1, close - 1);
            rest_.remove_prefix(unclosed_quote_ ? rest_.size() : close + 1);
            if (rest_.starts_with('"')) cell += '"';
        }
        line_ += static_cast<int>(std::ranges::count(cell, '\n'));
        const std::string_view after = take_plain();
        if (line_ != opened_on && !model::trimmed(after).empty()) unclosed_quote_ = opened_on;
        return cell + std::string{after};
    }

    std::string_view rest_;
    char separator_;
    int line_ = 1;
    std::optional<int> unclosed_quote_;
};

}  // namespace

FormatResult read_csv(const Source& source) {
    // The right separator is the one that gives the most headings.
    Sheet best;
    std::optional<RowSplitter> body;
    for (const char separator : {',', ';', '\t', '|'}) {
        RowSplitter splitter{source.text, separator};
        Sheet sheet = find_header([&] { return splitter.next(); });
        if (known_headings(sheet.header) <= known_headings(best.header)) continue;
        best = std::move(sheet);
        body = splitter;
    }
    if (!body) return std::nullopt;

    auto sheet = read_rows(std::move(best), [&] { return body->next(); }, source.file);
    if (const auto line = body->unclosed_quote()) {
        return config::refusal({source.file, *line, "a quote on this line is not closed; close it"});
    }
    return sheet.map([&](Sheet& whole) { return draft_from_sheet(std::move(whole), source); });
}

}  // namespace rtu2mqtt::importer
