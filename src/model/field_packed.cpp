#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <map>

#include "model/field_codecs.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::model {
namespace {

/// The number under each letter of a layout.
using PackedParts = std::map<char, std::uint32_t>;

struct LetterRule {
    char letter;
    std::size_t fewest_bytes;
    std::size_t most_bytes;
};

std::vector<LetterRule> letter_rules(Type type) {
    switch (type) {
        case Type::date: return {{'Y', 1, 2}, {'M', 1, 1}, {'D', 1, 1}};
        case Type::time: return {{'h', 1, 1}, {'m', 1, 1}, {'s', 0, 1}};
        case Type::hours: return {{'h', 1, 4}, {'m', 0, 1}};
        case Type::version: return {{'V', 1, 1}, {'v', 1, 1}};
        default: return {};
    }
}

std::size_t bytes_under(std::string_view layout, char letter) {
    return static_cast<std::size_t>(std::ranges::count(layout, letter));
}

Result<> check_letter(std::string_view layout, const LetterRule& rule) {
    const std::size_t count = bytes_under(layout, rule.letter);
    if (count < rule.fewest_bytes) return failure(fmt::format("the layout lacks '{}'", rule.letter));
    if (count > rule.most_bytes) {
        return failure(fmt::format("the layout has {} of '{}'; at most {} fit", count, rule.letter, rule.most_bytes));
    }
    if (layout.find(std::string(count, rule.letter)) == std::string_view::npos) {
        return failure(fmt::format("the bytes of '{}' must stand together in the layout", rule.letter));
    }
    return {};
}

PackedParts unpack(std::string_view layout, std::span<const std::uint8_t> bytes) {
    PackedParts parts;
    for (std::size_t i = 0; i < layout.size(); ++i) parts[layout[i]] = (parts[layout[i]] << 8U) | bytes[i];
    return parts;
}

/// Nothing when a part is too large for its bytes, or has none.
std::optional<FieldBytes> pack(std::string_view layout, PackedParts parts) {
    FieldBytes bytes(layout.size());
    for (std::size_t i = layout.size(); i-- > 0;) {
        bytes[i] = static_cast<std::uint8_t>(parts[layout[i]]);
        parts[layout[i]] >>= 8U;
    }
    if (std::ranges::any_of(parts, [](const auto& part) { return part.second != 0; })) return std::nullopt;
    return bytes;
}

struct Years {
    std::uint32_t counted_from;
    std::uint32_t first;
    std::uint32_t last;
};

Years years_of(std::string_view layout) {
    return bytes_under(layout, 'Y') == 1 ? Years{2000, 2000, 2099} : Years{0, 1, 9999};
}

Value date_from(std::string_view layout, PackedParts parts) {
    const Years years = years_of(layout);
    const std::uint32_t year = years.counted_from + parts['Y'];
    const auto date =
        std::chrono::year{static_cast<int>(year)} / std::chrono::month{parts['M']} / std::chrono::day{parts['D']};
    if (year < years.first || year > years.last || !date.ok()) return Unknown{"not a possible date"};
    return Text{fmt::format("{:04}-{:02}-{:02}", year, parts['M'], parts['D'])};
}

Value time_from(std::string_view layout, PackedParts parts) {
    if (parts['h'] > 23 || parts['m'] > 59 || parts['s'] > 59) return Unknown{"not a possible time"};
    if (bytes_under(layout, 's') == 0) return Text{fmt::format("{:02}:{:02}", parts['h'], parts['m'])};
    return Text{fmt::format("{:02}:{:02}:{:02}", parts['h'], parts['m'], parts['s'])};
}

Value hours_from(PackedParts parts) {
    if (parts['m'] > 59) return Unknown{"not a possible count of minutes"};
    const std::int64_t hundredths = (std::int64_t{parts['m']} * 100 + 30) / 60;
    return Decimal::scaled((std::int64_t{parts['h']} * 100) + hundredths, -2);
}

Value version_from(PackedParts parts) {
    const std::string first = parts['V'] > 99 ? "--" : fmt::format("{}", parts['V']);
    const std::string second = parts['v'] > 99 ? "--" : fmt::format("{:02}", parts['v']);
    return Text{first + "." + second};
}

/// Gives the runs of digits in the text to the letters in turn. A part that the text lacks is `absent`.
PackedParts parts_in_text(std::string_view text, std::string_view letters, char separator, std::uint32_t absent) {
    PackedParts parts;
    for (const char letter : letters) {
        const auto piece = text.substr(0, text.find(separator));
        text.remove_prefix(std::min(piece.size() + 1, text.size()));
        const auto number = Decimal::parse(piece).value_or(Decimal{-1}).to_unsigned();
        parts[letter] = static_cast<std::uint32_t>(number.value_or(absent));
    }
    return parts;
}

/// Rounds to the nearest minute.
std::optional<FieldBytes> pack_hours(std::string_view layout, const Value& raw) {
    const auto* hours = std::get_if<Decimal>(&raw);
    if (hours == nullptr) return std::nullopt;
    const std::uint32_t steps_an_hour = bytes_under(layout, 'm') == 0 ? 1 : 60;
    const auto steps = Decimal::rounded_quotient(*hours * Decimal{steps_an_hour}, Decimal{1}).to_unsigned();
    if (!steps || *steps / steps_an_hour > UINT32_MAX) return std::nullopt;
    return pack(layout, {{'h', *steps / steps_an_hour}, {'m', *steps % steps_an_hour}});
}

/// A lenient guess, which `pack_text` then checks.
PackedParts parts_in(const Field& field, const Value& raw) {
    if (field.type == Type::time) return parts_in_text(to_text(raw), "hms", ':', 0);
    if (field.type == Type::version) return parts_in_text(to_text(raw), "Vv", '.', 0xFF);
    PackedParts parts = parts_in_text(to_text(raw), "YMD", '-', 0);
    parts['Y'] -= years_of(field.layout).counted_from;
    return parts;
}

std::optional<FieldBytes> pack_text(const Field& field, const Value& raw) {
    // Reading it back is the one test of form, range and calendar.
    auto bytes = pack(field.layout, parts_in(field, raw));
    if (!bytes || !is_known(raw) || decode_packed(field, *bytes) != raw) return std::nullopt;
    return bytes;
}

std::string published_form(const Field& field) {
    if (field.type == Type::hours) return "a count of hours that the counter can hold";
    if (field.type == Type::version) return "a version such as 2.08";
    if (field.type == Type::time) {
        return bytes_under(field.layout, 's') == 0 ? "a time such as 08:32" : "a time such as 08:32:10";
    }
    const Years years = years_of(field.layout);
    return fmt::format("a date such as 2024-03-15, in the years {} to {}", years.first, years.last);
}

}  // namespace

Result<> check_layout(Type type, std::string_view layout) {
    const auto rules = letter_rules(type);
    if (rules.empty()) return failure(fmt::format("the type {} takes no layout", to_text(type)));

    std::string letters;
    for (const LetterRule& rule : rules) letters += rule.letter;
    if (layout.find_first_not_of(letters + "-") != std::string_view::npos) {
        return failure(fmt::format("the layout '{}' may have only the letters {}, and - for a byte that is ignored",
                                   printable(layout), letters));
    }
    for (const LetterRule& rule : rules) {
        if (auto checked = check_letter(layout, rule); !checked) return checked;
    }
    if (layout.size() % 2 != 0) return failure("the layout must fill whole registers; add - for the spare byte");
    return {};
}

Value decode_packed(const Field& field, std::span<const std::uint8_t> bytes) {
    if (bytes.size() != field.layout.size()) return Unknown{"the layout does not match the registers"};
    PackedParts parts = unpack(field.layout, bytes);
    if (field.type == Type::date) return date_from(field.layout, std::move(parts));
    if (field.type == Type::time) return time_from(field.layout, std::move(parts));
    if (field.type == Type::hours) return hours_from(std::move(parts));
    return version_from(std::move(parts));
}

Result<FieldBytes> encode_packed(const Field& field, const Value& raw) {
    const auto bytes = field.type == Type::hours ? pack_hours(field.layout, raw) : pack_text(field, raw);
    if (!bytes) return failure("the value is not " + published_form(field));
    return *bytes;
}

}  // namespace rtu2mqtt::model
