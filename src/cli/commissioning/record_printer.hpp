#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include "cli/commissioning/output.hpp"
#include "cli/table.hpp"

namespace rtu2mqtt::cli::commissioning {

/// Prints the entries of a record. CSV goes out line by line, so that a long download can be followed.
class RecordPrinter {
public:
    struct Cell {
        std::string name;
        model::Value value;
        /// A unit may differ from one entry to the next, so in CSV it gets a column of its own.
        bool may_have_unit = false;
        std::string unit{};
    };

    RecordPrinter(std::ostream& out, Style style) : out_{out}, style_{style} {}

    /// Every entry has the same names.
    void add(const std::vector<Cell>& entry);
    void finish();

private:
    void add_to_csv(const std::vector<Cell>& entry);
    void add_to_table(const std::vector<Cell>& entry);

    std::ostream& out_;
    Style style_;
    bool is_first_ = true;
    Table table_{Table::Row{}};
    std::vector<std::string> json_entries_;
};

}  // namespace rtu2mqtt::cli::commissioning
