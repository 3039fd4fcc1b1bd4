#pragma once

#include <optional>

#include "config/reader.hpp"
#include "import/draft.hpp"
#include "import/table/sheet.hpp"

namespace rtu2mqtt::importer {

/// How a table numbers its registers. It looks at the whole address column, and asks for a flag when in doubt.
class Numbering {
public:
    Numbering(const Sheet& sheet, const ImportFlags& flags, MapDraft& draft);

    struct Place {
        config::Location location;
        /// The registers that a cell such as `40001-40002` spans, or 0.
        std::int64_t span = 0;
        /// Such as `40001`; empty when the table does not use register numbers.
        std::string number{};
    };

    /// Whether the row has anything like an address.
    [[nodiscard]] bool is_numbered(const SheetRow& row) const { return written_in(row).has_value(); }

    [[nodiscard]] model::Result<Place> place_of(const SheetRow& row) const;

    /// Whether another column only gives the addresses again, counted in some other way.
    [[nodiscard]] bool is_repeated_in(Column column) const;

private:
    struct Written {
        std::int64_t value = 0;
        std::int64_t span = 0;
        /// Empty when it is hexadecimal.
        std::string decimal_digits{};
    };

    void decide_radix();
    void decide_base();
    void ask_for_base(const SheetRow& example, bool may_be_register_numbers);
    [[nodiscard]] std::optional<Written> written_in(const SheetRow& row) const;
    [[nodiscard]] std::optional<Written> parse(std::string_view text) const;
    [[nodiscard]] model::Result<Place> place_by_number(const Written& written, std::optional<model::Table> table) const;

    const Sheet& sheet_;
    const ImportFlags& flags_;
    MapDraft& draft_;
    bool is_hexadecimal_ = false;
    /// Whether there are addresses such as `40001.3`. If so, `40001.0` means bit 0 and not the whole register.
    bool has_fractions_ = false;
    int base_ = 0;
};

}  // namespace rtu2mqtt::importer
