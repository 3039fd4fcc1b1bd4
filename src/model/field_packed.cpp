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

/// Nothing when a part is too large for its bytes, or is not 0 and has no bytes in the layout.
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

Value hours_from(std::string_view /*layout*/, PackedParts parts) {
    if (parts['m'] > 59) return Unknown{"not a possible count of minutes"};
    const std::int64_t hundredths = (std::int64_t{parts['m']} * 100 + 30) / 60;
    return Decimal::scaled((std::int64_t{parts['h']} * 100) + hundredths, -2);
}

Value version_from(std::string_view /*layout*/, PackedParts parts) {
    const std::string first = parts['V'] > 99 ? "--" : fmt::format("{}", parts['V']);
    const std::string second = parts['v'] > 99 ? "--" : fmt::format("{:02}", parts['v']);
    return Text{first + "." + second};
}

/// Splits text such as `08:32` at the separator, one number for each letter. A number that is missing is `absent`.
PackedParts parts_in_text(const Value& raw, std::string_view letters, char separator, std::uint32_t absent = 0) {
    const std::string whole = to_text(raw);
    std::string_view text = whole;
    PackedParts parts;
    for (const char letter : letters) {
        const auto piece = text.substr(0, text.find(separator));
        text.remove_prefix(std::min(piece.size() + 1, text.size()));
        const auto number = Decimal::parse(piece).value_or(Decimal{-1}).to_unsigned();
        parts[letter] = static_cast<std::uint32_t>(number.value_or(absent));
    }
    return parts;
}

std::optional<FieldBytes> pack_date(std::string_view layout, const Value& raw) {
    PackedParts parts = parts_in_text(raw, "YMD", '-');
    parts['Y'] -= years_of(layout).counted_from;
    return pack(layout, parts);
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

struct PackedCodec {
    std::vector<LetterRule> letters;
    Value (*decode)(std::string_view layout, PackedParts parts);
    /// It need not check text, because `encode_packed` does.
    std::optional<FieldBytes> (*encode)(std::string_view layout, const Value& raw);
    /// Completes "the value is not ...".
    std::string (*example)(std::string_view layout);
};

const PackedCodec& codec_of(Type type) {
    static const std::map<Type, PackedCodec> codecs{
        {Type::date,
         {{{'Y', 1, 2}, {'M', 1, 1}, {'D', 1, 1}},
          date_from,
          pack_date,
          [](auto layout) {
              const Years years = years_of(layout);
              return fmt::format("a date such as 2024-03-15, in the years {} to {}", years.first, years.last);
          }}},
        {Type::time,
         {{{'h', 1, 1}, {'m', 1, 1}, {'s', 0, 1}},
          time_from,
          [](auto layout, const Value& raw) { return pack(layout, parts_in_text(raw, "hms", ':')); },
          [](auto layout) {
              return fmt::format("a time such as 08:32{}", bytes_under(layout, 's') == 0 ? "" : ":10");
          }}},
        {Type::hours,
         {{{'h', 1, 4}, {'m', 0, 1}},
          hours_from,
          pack_hours,
          [](auto) -> std::string { return "a count of hours that the counter can hold"; }}},
        {Type::version,
         {{{'V', 1, 1}, {'v', 1, 1}},
          version_from,
          [](auto layout, const Value& raw) { return pack(layout, parts_in_text(raw, "Vv", '.', 0xFF)); },
          [](auto) -> std::string { return "a version such as 2.08"; }}},
    };
    return codecs.at(type);
}

}  // namespace

Result<> check_layout(Type type, std::string_view layout) {
    const std::vector<LetterRule>& rules = codec_of(type).letters;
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
    return codec_of(field.type).decode(field.layout, unpack(field.layout, bytes));
}

Result<FieldBytes> encode_packed(const Field& field, const Value& raw) {
    const PackedCodec& codec = codec_of(field.type);
    const auto bytes = codec.encode(field.layout, raw);
    // Text must decode to itself. That checks its form, its range and the calendar at once.
    if (bytes && is_known(raw) && (!field.is_text() || decode_packed(field, *bytes) == raw)) return *bytes;
    return failure("the value is not " + codec.example(field.layout));
}

}  // namespace rtu2mqtt::model
