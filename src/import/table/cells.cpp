#include "import/table/cells.hpp"

#include <algorithm>

#include "config/reader.hpp"
#include "import/words.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::importer {
namespace {

constexpr std::string_view digits = "0123456789";

/// The table that a list of function codes such as `03/06` or `FC4` is about.
std::optional<model::Table> table_of_functions(std::string_view cell) {
    using enum model::Table;
    const std::string lower = model::lower_case(cell);
    std::optional<model::Table> table;
    for (std::string_view word : model::split(lower, " ,/;")) {
        if (word.starts_with("fc")) word.remove_prefix(2);
        if (word.empty()) continue;
        const auto next = look_up<model::Table>(std::to_string(config::parse_integer(word).value_or(0)),
                                                {{coil, "1 5 15"}, {discrete, "2"}, {input, "4"}, {holding, "3 6 16"}});
        if (!next || (table && holds_bits(*table) != holds_bits(*next))) return std::nullopt;
        if (table != holding && table != coil) table = next;
    }
    return table;
}

std::string without_spaces(std::string_view cell) {
    std::string text{cell};
    for (const auto& [from, to] : {std::pair{"\u2212", "-"}, {"\u2013", "-"}, {"\u2019", "'"}}) {
        if (const auto at = text.find(from); at != std::string::npos) text.replace(at, 3, to);
    }
    // Two ways in which accounting formats write a negative number.
    if (text.starts_with('(') && text.ends_with(')')) text = '-' + text.substr(1, text.size() - 2);
    if (text.size() > 1 && text.ends_with('-')) text = '-' + text.substr(0, text.size() - 1);
    // Spaces and apostrophes only ever group thousands.
    for (auto at = text.find_first_of(" '"); at != std::string::npos; at = text.find_first_of(" '", at)) {
        if (std::min(text.find_first_not_of(digits, at + 1), text.size()) != at + 4) break;
        text.erase(at, 1);
    }
    return text;
}

}  // namespace

std::string folded(std::string_view text) {
    std::string word = model::lower_case(text);
    std::erase_if(word, [](char letter) { return (letter < 'a' || letter > 'z') && (letter < '0' || letter > '9'); });
    return word;
}

std::optional<model::Table> table_in(std::string_view cell) {
    using enum model::Table;
    const auto named =
        look_up<model::Table>(folded(cell), {{coil, "coil coils 0x 0xxxx"},
                                             {discrete, "discrete discreteinput discreteinputs di 1x 1xxxx"},
                                             {input, "input inputregister inputregisters ir 3x 3xxxx"},
                                             {holding, "holding holdingregister holdingregisters hr 4x 4xxxx"}});
    return named ? named : table_of_functions(cell);
}

std::optional<model::Type> type_in(std::string_view cell, std::int64_t registers) {
    using enum model::Type;
    static const Dictionary<model::Type> types{
        {boolean, "bool boolean bit"},
        {u8, "u8 uint8 uint8t byte usint"},
        {i8, "i8 s8 int8 int8t sint8"},
        {u16, "u16 uint16 uint16t ushort unsignedshort unsigned16 unsignedint16 16bitunsigned unsigned16bit"},
        {u16, "bitfield16 enum16"},
        {i16, "i16 s16 int16 int16t sint16 short signed16 signedint16 16bitsigned signed16bit"},
        {u32, "u32 uint32 uint32t udint dword ulong unsignedlong unsigned32 unsignedint32 32bitunsigned unsigned32bit"},
        {u32, "bitfield32"},
        {i32, "i32 s32 int32 int32t sint32 dint long signed32 signedint32 32bitsigned signed32bit"},
        {u64, "u64 uint64 uint64t ulint qword unsigned64"},
        {i64, "i64 s64 int64 int64t sint64 lint signed64"},
        {f32, "f32 float32 float real real32 single ieee754 32bitfloat floatingpoint"},
        {f64, "f64 float64 double lreal"},
        {bcd16, "bcd16 bcd"},
        {bcd32, "bcd32"},
        {string, "string str text ascii char"}};
    const std::string word = folded(cell);
    const bool is_signed = model::is_listed(word, "signed int integer signedint");
    if (!is_signed && !model::is_listed(word, "unsigned uint word unsignedint unsignedinteger"))
        return look_up(word, types);
    if (registers == 2) return is_signed ? i32 : u32;
    if (registers == 4) return is_signed ? i64 : u64;
    return is_signed ? i16 : u16;
}

std::optional<model::ByteOrder> order_in(std::string_view cell) {
    using enum model::ByteOrder;
    // "Little-endian" is not here: manuals use it for both cdab and dcba.
    return look_up<model::ByteOrder>(folded(cell), {{abcd, "abcd ab big bigendian be highwordfirst mswfirst"},
                                                    {cdab, "cdab wordswap wordswapped lowwordfirst lswfirst"},
                                                    {badc, "badc ba byteswap byteswapped"},
                                                    {dcba, "dcba"}});
}

std::optional<model::Access> access_in(std::string_view cell) {
    using enum model::Access;
    return look_up<model::Access>(
        folded(cell),
        {{read, "r ro read readonly"}, {read_write, "rw wr readwrite readandwrite"}, {write, "w wo write writeonly"}});
}

std::optional<model::Labels> labels_in(std::string_view cell) {
    model::Labels labels;
    for (const std::string_view item : model::split(cell, cell.find(';') != std::string_view::npos ? ";" : ",")) {
        const std::size_t split = item.find_first_of("=:");
        if (split == std::string_view::npos) return std::nullopt;
        const auto code = config::parse_integer(item.substr(0, split));
        const std::string_view text = model::trimmed(item.substr(split + 1));
        if (!code || text.empty() || text.find_first_of("=:") != std::string_view::npos) return std::nullopt;
        labels.push_back({std::string{text}, *code});
    }
    return labels.size() < 2 ? std::nullopt : std::optional{labels};
}

std::optional<std::pair<std::string, std::string>> ends_in(std::string_view cell) {
    for (const std::string_view between : {"...", "..", "…", "~", " to ", "–", "-"}) {
        const std::size_t at = cell.find(between, 1);
        if (at == std::string_view::npos) continue;
        return std::pair{std::string{model::trimmed(cell.substr(0, at))},
                         std::string{model::trimmed(cell.substr(at + between.size()))}};
    }
    return std::nullopt;
}

bool needs_decimal_mark(std::string_view cell) {
    const std::string text = without_spaces(cell);
    const std::size_t start = text.find_first_not_of("+-");
    const std::size_t mark = text.find_first_not_of(digits, start);
    return mark != std::string::npos && (text[mark] == '.' || text[mark] == ',') && mark > start && mark - start <= 3 &&
           text[start] != '0' && text.size() == mark + 4 &&
           text.find_first_not_of(digits, mark + 1) == std::string::npos;
}

std::optional<char> decimal_mark_in(std::string_view cell) {
    const std::size_t last = cell.find_last_of(".,");
    if (last == std::string_view::npos || needs_decimal_mark(cell)) return std::nullopt;
    if (std::ranges::count(cell, cell[last]) == 1) return cell[last];
    return cell[last] == '.' ? ',' : '.';
}

std::optional<model::Decimal> number_in(std::string_view cell, char mark) {
    mark = decimal_mark_in(cell).value_or(mark);
    const char thousands = mark == '.' ? ',' : '.';
    std::string text = without_spaces(cell);
    for (auto at = text.find(thousands); at != std::string::npos; at = text.find(thousands)) {
        if (std::min(text.find_first_not_of(digits, at + 1), text.size()) != at + 4) return std::nullopt;
        text.erase(at, 1);
    }
    std::ranges::replace(text, mark, '.');
    return config::parse_number(text);
}

}  // namespace rtu2mqtt::importer
