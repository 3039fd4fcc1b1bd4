#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rtu2mqtt::config {

constexpr std::string_view unclosed_quote = "a quote on this line is not closed; close it";

/// YAML text as lines, counted from 1, for the mistakes that the parser misses or puts in the wrong place.
class SourceLines {
public:
    /// The text must outlive it.
    explicit SourceLines(std::string_view text);

    /// Whether the line opens a quote that is not closed before the next key or the end of the file.
    [[nodiscard]] bool has_runaway_quote(int line) const;

    /// The line and the cause of what the parser reported.
    [[nodiscard]] std::pair<int, std::string> explain(int line, const std::string& parser_message) const;

private:
    [[nodiscard]] std::string_view at(int line) const;
    [[nodiscard]] int unclosed_bracket_before(int line) const;

    std::vector<std::string_view> lines_;
};

}  // namespace rtu2mqtt::config
