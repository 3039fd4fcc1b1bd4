#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rtu2mqtt::model {

bool is_utf8(std::string_view bytes);
std::string latin1_to_utf8(std::string_view bytes);

/// Nothing when a character is beyond Latin-1.
std::optional<std::string> utf8_to_latin1(std::string_view text);

/// Whether it has a character such as a line break, a tab or a zero.
bool has_control_character(std::string_view text);

/// Whether a device or a point may have this name: up to 64 of `a-z 0-9 _`.
bool is_name(std::string_view text);

/// A JSON string with its quotes, valid whatever the bytes.
std::string json_string(std::string_view text);

/// Someone else's text, fit for one line of a log or a message: valid UTF-8, control characters escaped, cut short.
std::string printable(std::string_view text, std::size_t longest = 80);

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
/// The micro sign and the Greek letter mu look alike, so they count as equal too.
bool equal_ignoring_case(std::string_view left, std::string_view right);

/// With every `from` replaced by `to`.
std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// The pieces between any of the separators. A separator at the very end starts no further piece.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// Whether `entry` is one of those that stand in `list` with the separator between them.
bool is_listed(std::string_view entry, std::string_view list, char separator = ' ');

/// `*` stands for any run of characters and `?` for one.
bool matches_pattern(const std::string& pattern, const std::string& text);

/// The candidate that `word` is most likely a misspelling of, if any is close.
std::optional<std::string> nearest(std::string_view word, std::span<const std::string> candidates);

}  // namespace rtu2mqtt::model
