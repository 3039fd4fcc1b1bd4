#include "model/text.hpp"

#include <fmt/core.h>
#include <utf8.h>

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace rtu2mqtt::model {
namespace {

/// One character of UTF-8, or one byte that is not part of any.
struct Character {
    std::string_view bytes;
    std::uint32_t code = 0;
    bool valid = false;
};

Character first_character(std::string_view text) {
    const auto lead = static_cast<std::uint8_t>(text.front());
    if (lead < 0x80) return {text.substr(0, 1), lead, true};

    const std::string_view longest = text.substr(0, 4);
    if (utf8::find_invalid(longest.begin(), longest.end()) == longest.begin()) return {text.substr(0, 1), lead, false};
    auto end = longest.begin();
    const std::uint32_t code = utf8::unchecked::next(end);
    return {{longest.begin(), end}, code, true};
}

Character take_character(std::string_view& text) {
    const Character character = first_character(text);
    text.remove_prefix(character.bytes.size());
    return character;
}

bool is_control(std::uint32_t code) { return code < 0x20 || (code >= 0x7F && code < 0xA0); }

/// Line separators, and the marks that make a terminal or a browser show text backwards.
bool changes_text_layout(std::uint32_t code) {
    return (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

std::string shown_safely(const Character& character) {
    if (character.bytes == "\n") return "\\n";
    if (character.bytes == "\r") return "\\r";
    if (character.bytes == "\t") return "\\t";
    if (!character.valid || is_control(character.code)) return fmt::format("\\x{:02x}", character.code);
    if (changes_text_layout(character.code)) return fmt::format("\\u{:04x}", character.code);
    return std::string{character.bytes};
}

char lower_letter(char letter) { return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 32) : letter; }

/// The insertions, deletions, replacements and swaps of neighbours that turn one word into the other.
std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> two_back(to.size() + 1);
    std::vector<std::size_t> one_back(to.size() + 1);
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), std::size_t{0});
    for (std::size_t i = 1; i <= from.size(); ++i) {
        two_back.swap(one_back);
        one_back.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= to.size(); ++j) {
            const std::size_t replaced = one_back[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
            row[j] = std::min({one_back[j] + 1, row[j - 1] + 1, replaced});
            const bool swapped = i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1];
            if (swapped) row[j] = std::min(row[j], two_back[j - 2] + 1);
        }
    }
    return row.back();
}

}  // namespace

bool is_utf8(std::string_view bytes) { return utf8::is_valid(bytes.begin(), bytes.end()); }

std::string latin1_to_utf8(std::string_view bytes) {
    std::string text;
    for (const char letter : bytes) utf8::append(static_cast<std::uint8_t>(letter), std::back_inserter(text));
    return text;
}

std::optional<std::string> utf8_to_latin1(std::string_view text) {
    std::string bytes;
    while (!text.empty()) {
        const Character character = take_character(text);
        if (!character.valid || character.code > 0xFF) return std::nullopt;
        bytes += static_cast<char>(character.code);
    }
    return bytes;
}

bool has_control_character(std::string_view text) {
    while (!text.empty()) {
        if (is_control(take_character(text).code)) return true;
    }
    return false;
}

bool is_name(std::string_view text) {
    constexpr std::size_t longest_name = 64;
    return !text.empty() && text.size() <= longest_name &&
           text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string_view::npos;
}

std::string json_string(std::string_view text) {
    std::string json;
    json.reserve(text.size() + 2);
    json += '"';
    while (!text.empty()) {
        const Character character = take_character(text);
        if (!character.valid) {
            json += "\\ufffd";
        } else if (is_control(character.code)) {
            json += fmt::format("\\u{:04x}", character.code);
        } else {
            if (character.code == '"' || character.code == '\\') json += '\\';
            json += character.bytes;
        }
    }
    json += '"';
    return json;
}

std::string printable(std::string_view text, std::size_t longest) {
    std::string line;
    for (std::size_t count = 0; count < longest && !text.empty(); ++count) line += shown_safely(take_character(text));
    if (!text.empty()) line += "...";
    return line;
}

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view white_space = " \t\r\n\f\v";
    const auto first = text.find_first_not_of(white_space);
    if (first == std::string_view::npos) return text.substr(0, 0);
    return text.substr(first, text.find_last_not_of(white_space) - first + 1);
}

std::string lower_case(std::string_view text) {
    std::string lower{text};
    std::ranges::transform(lower, lower.begin(), lower_letter);
    return lower;
}

bool equal_ignoring_case(std::string_view left, std::string_view right) {
    const auto with_mu = [](std::string_view text) { return replaced(text, "\u00B5", "\u03BC"); };
    return left.size() == right.size() &&
           std::ranges::equal(with_mu(left), with_mu(right), {}, lower_letter, lower_letter);
}

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
    std::string result;
    for (std::size_t at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
        result.append(text.substr(0, at)).append(to);
        text.remove_prefix(at + from.size());
    }
    return result.append(text);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> pieces;
    while (!text.empty()) {
        pieces.push_back(text.substr(0, text.find_first_of(separators)));
        text.remove_prefix(std::min(pieces.back().size() + 1, text.size()));
    }
    return pieces;
}

bool is_listed(std::string_view entry, std::string_view list, char separator) {
    for (auto end = list.find(separator); end != std::string_view::npos; end = list.find(separator)) {
        if (list.substr(0, end) == entry) return true;
        list.remove_prefix(end + 1);
    }
    return list == entry;
}

// Not fnmatch, for which brackets and backslashes are special too.
bool matches_pattern(const std::string& pattern, const std::string& text) {
    std::string_view wanted = pattern;
    std::string_view rest = text;
    std::optional<std::string_view> wanted_after_star;
    std::string_view rest_after_star;
    while (!rest.empty()) {
        if (wanted.starts_with('*')) {
            wanted.remove_prefix(1);
            wanted_after_star = wanted;
            rest_after_star = rest;
        } else if (wanted.starts_with('?') || wanted.starts_with(first_character(rest).bytes)) {
            take_character(wanted);
            take_character(rest);
        } else if (wanted_after_star) {
            take_character(rest_after_star);
            wanted = *wanted_after_star;
            rest = rest_after_star;
        } else {
            return false;
        }
    }
    return wanted.find_first_not_of('*') == std::string_view::npos;
}

std::optional<std::string> nearest(std::string_view word, std::span<const std::string> candidates) {
    const std::string misspelt = lower_case(word);
    std::size_t to_beat = std::clamp<std::size_t>((word.size() + 1) / 3, 1, 3) + 1;
    std::optional<std::string> best;
    for (const std::string& candidate : candidates) {
        if (word.size() >= candidate.size() + to_beat) continue;
        const std::size_t distance = edit_distance(misspelt, lower_case(candidate));
        if (distance < to_beat) {
            to_beat = distance;
            best = candidate;
        }
    }
    return best;
}

}  // namespace rtu2mqtt::model
