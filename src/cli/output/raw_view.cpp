#include "cli/output/raw_view.hpp"

#include <fmt/core.h>

#include <array>
#include <ostream>

#include "cli/output/table.hpp"

namespace rtu2mqtt::cli {
namespace {

using commissioning::RawBlock;
using model::ByteOrder;
using model::Json;
using model::Type;

constexpr std::array all_orders{ByteOrder::abcd, ByteOrder::cdab, ByteOrder::badc, ByteOrder::dcba};
constexpr std::array narrow_types{Type::u16, Type::i16, Type::bcd16};
constexpr std::array wide_types{Type::f32, Type::u32, Type::i32, Type::bcd32, Type::f64, Type::u64, Type::i64};

/// Nothing when the type reaches past the block, or into a secret.
std::optional<model::Value> value_at(const RawBlock& block, std::size_t place, Type type, ByteOrder order) {
    const std::uint16_t length = model::fixed_length(type).value_or(1);
    model::Words words;
    for (std::size_t next = place; next < place + length; ++next) {
        if (next >= block.words.size() || !block.words[next]) return std::nullopt;
        words.push_back(*block.words[next]);
    }
    return model::decode({.length = length, .type = type, .order = order}, words);
}

/// A float in the wrong order is huge or tiny, and would have hundreds of digits without an exponent.
std::string number_text(const model::Value& value, Type type, const char* if_none) {
    const auto* number = std::get_if<model::Decimal>(&value);
    if (number == nullptr) return if_none;
    if (type == Type::f32) return fmt::format("{}", number->to_float());
    return type == Type::f64 ? fmt::format("{}", number->to_double()) : number->text();
}

/// As manuals that count from 1 write it: 40001.
std::string register_number(const RawBlock& block, std::size_t place) {
    constexpr std::string_view digit_of_table = "0134";
    const bool fits_five_digits = block.address + block.words.size() <= 9999;
    return fmt::format("{}{:0{}}", digit_of_table.at(static_cast<std::size_t>(block.table)), block.address + place + 1,
                       fits_five_digits ? 4 : 5);
}

std::string characters_of(std::uint16_t word) {
    const auto shown = [](unsigned byte) { return byte >= ' ' && byte <= '~' ? static_cast<char>(byte) : '.'; };
    return {shown(word >> 8U), shown(word & 0xFFU)};
}

void print_registers(std::ostream& out, const RawBlock& block) {
    Table table{{"ADDRESS", "REGISTER", "VALUE", "HEX", "U16", "I16", "BCD16", "U16 BADC", "I16 BADC", "BYTES", "BITS",
                 "TEXT"}};
    for (std::size_t place = 0; place < block.words.size(); ++place) {
        Table::Row row{std::to_string(block.address + place), register_number(block, place)};
        const auto shown = [&](Type type, ByteOrder order = ByteOrder::abcd) {
            return number_text(*value_at(block, place, type, order), type, "-");
        };
        const auto word = block.words[place];
        if (model::holds_bits(block.table)) {
            row.push_back(word ? model::to_text(model::Value{*word != 0}) : "***");
        } else if (!word) {
            row.insert(row.end(), {"", "****"});
        } else {
            row.insert(row.end(), {"", fmt::format("{:04X}", *word), shown(Type::u16), shown(Type::i16),
                                   shown(Type::bcd16), shown(Type::u16, ByteOrder::badc),
                                   shown(Type::i16, ByteOrder::badc), fmt::format("{} {}", *word >> 8U, *word & 0xFFU),
                                   fmt::format("{:016b}", *word), characters_of(*word)});
        }
        table.add(std::move(row));
    }
    table.print(out);
}

void print_wide_values(std::ostream& out, const RawBlock& block) {
    Table table{{"TYPE", "ADDRESS", "ABCD", "CDAB", "BADC", "DCBA"}};
    for (const Type type : wide_types) {
        for (std::size_t place = 0; place < block.words.size(); ++place) {
            Table::Row row{std::string{to_text(type)}, std::to_string(block.address + place)};
            bool has_number = false;
            for (const ByteOrder order : all_orders) {
                const auto value = value_at(block, place, type, order).value_or(model::Unknown{});
                has_number |= model::is_known(value);
                row.push_back(number_text(value, type, "-"));
            }
            if (has_number) table.add(std::move(row));
        }
    }
    out << '\n';
    table.print(out);
}

void add_orders(Json& json, const RawBlock& block, std::size_t place, Type type) {
    Json orders = Json::object();
    for (const ByteOrder order : all_orders) {
        const auto value = value_at(block, place, type, order);
        if (value) orders.add(to_text(order), Json::verbatim(number_text(*value, type, "null")));
    }
    json.add_unless_empty(to_text(type), orders);
}

}  // namespace

void print_raw_tables(std::ostream& out, const RawBlock& block) {
    print_registers(out, block);
    if (!model::holds_bits(block.table) && block.words.size() > 1) print_wide_values(out, block);
}

Json registers_to_json(const RawBlock& block) {
    Json registers = Json::array();
    for (std::size_t place = 0; place < block.words.size(); ++place) {
        Json json = Json::object({{"address", block.address + place},
                                  {"register", register_number(block, place)},
                                  {"value", block.words[place]}});
        if (!model::holds_bits(block.table)) {
            for (const Type type : narrow_types) add_orders(json, block, place, type);
            for (const Type type : wide_types) add_orders(json, block, place, type);
        }
        registers.push_back(json);
    }
    return registers;
}

}  // namespace rtu2mqtt::cli
