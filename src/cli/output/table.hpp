#pragma once

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

namespace rtu2mqtt::cli {

/// Text in aligned columns. Control characters are escaped, and a column with no text in any row is left out.
class Table {
public:
    using Row = std::vector<std::string>;

    explicit Table(Row headings);

    void add(Row row);
    void print(std::ostream& out, std::string_view indent = {}) const;

private:
    /// The headings first.
    std::vector<Row> rows_;
};

}  // namespace rtu2mqtt::cli
