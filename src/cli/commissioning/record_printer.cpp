#include "cli/commissioning/record_printer.hpp"

#include <ostream>

namespace rtu2mqtt::cli::commissioning {
namespace {

std::string note_on(const std::vector<RecordPrinter::Cell>& entry) {
    std::string note;
    for (const RecordPrinter::Cell& cell : entry) {
        if (!model::is_known(cell.value))
            note += (note.empty() ? "" : "; ") + cell.name + ": " + why_unknown(cell.value);
    }
    return note;
}

}  // namespace

void RecordPrinter::add(const std::vector<Cell>& entry) {
    if (style_ == Style::csv) {
        add_to_csv(entry);
    } else if (style_ == Style::table) {
        add_to_table(entry);
    } else {
        JsonMembers members;
        for (const Cell& cell : entry) members.emplace_back(cell.name, json_reading(cell.value, cell.unit));
        json_entries_.push_back(json_object(members));
    }
    is_first_ = false;
}

void RecordPrinter::finish() {
    if (is_first_) return;
    if (style_ == Style::table) table_.print(out_);
    if (style_ == Style::json) out_ << json_array(json_entries_) << '\n';
}

void RecordPrinter::add_to_csv(const std::vector<Cell>& entry) {
    std::vector<model::Value> headings;
    std::vector<model::Value> values;
    const auto add_column = [&](std::string heading, model::Value value) {
        headings.emplace_back(model::Text{std::move(heading)});
        values.push_back(std::move(value));
    };
    for (const Cell& cell : entry) {
        add_column(cell.name, cell.value);
        if (cell.may_have_unit) add_column(cell.name + "_unit", model::Text{cell.unit});
    }
    add_column("note", model::Text{note_on(entry)});
    if (is_first_) out_ << csv_line(headings);
    out_ << csv_line(values) << std::flush;
}

void RecordPrinter::add_to_table(const std::vector<Cell>& entry) {
    Table::Row headings;
    Table::Row row;
    for (const Cell& cell : entry) {
        headings.push_back(cell.name);
        const bool shows_unit = model::is_known(cell.value) && !cell.unit.empty();
        row.push_back(model::to_text(cell.value) + (shows_unit ? " " + cell.unit : ""));
    }
    headings.emplace_back("note");
    row.push_back(note_on(entry));
    if (is_first_) table_ = Table{std::move(headings)};
    table_.add(std::move(row));
}

}  // namespace rtu2mqtt::cli::commissioning
