// Where a point is, and how it is laid out.
#include <fmt/core.h>

#include "config/keys.hpp"
#include "config/map/point_keys.hpp"
#include "config/reader.hpp"

namespace rtu2mqtt::config {
namespace {

using model::Type;

bool is_byte(Type type) { return type_info(type).bits == 8; }

std::optional<Location> read_location(const WrittenPoint& keys) {
    if (const Setting number = keys["register"]) {
        if (keys["table"] || keys["address"]) return number.reject("says the table and the address; drop those keys");
        if (!number.text()) return std::nullopt;
        if (const auto location = parse_register_number(number.node().text())) return location;
        return number.reject_value(
            "is not a register number such as 00001, 10001, 30001, 40001 or 400001; or give table and address");
    }
    const auto address = keys.required("address", "register").integer<std::uint16_t>(0, 65535);
    if (!keys["address"]) return std::nullopt;
    const auto table = keys.required("table").choice<model::Table>(choices::table);
    if (!table || !address) return std::nullopt;
    return Location{*table, *address};
}

std::optional<Type> read_type(const WrittenPoint& keys, model::Table table) {
    const Setting given = keys["type"];
    const auto type = given.choice<Type>(choices::type);
    if (given && !type) return std::nullopt;
    if (holds_bits(table)) {
        if (type != Type::boolean && keys.owns("type")) return given.reject("a coil or a discrete input is a bool");
        return Type::boolean;
    }
    if (type == Type::boolean && (keys["bit"] || keys["mask"])) return Type::u16;
    if (keys.owns("byte") && !keys.owns("type") && !(type && is_byte(*type))) return Type::u8;
    return type.value_or(keys["byte"] ? Type::u8 : Type::u16);
}

void read_layout(const Setting& layout, model::Field& field) {
    if (!layout.node().is_scalar()) return;
    if (const auto checked = model::check_layout(field.type, field.layout); !checked) layout.reject(checked.error());
    field.length = static_cast<std::uint16_t>(field.layout.size() / 2);
}

std::uint64_t bits_between(unsigned low, unsigned high) { return (~std::uint64_t{0} >> (63U - (high - low))) << low; }

/// The bits that `bit`, `bits` or `mask` choose of an integer; 0 for all.
std::uint64_t read_chosen_bits(const WrittenPoint& keys, const model::TypeInfo& type) {
    const unsigned width = type.bits;
    const bool is_unsigned = type.encoding == model::Encoding::unsigned_integer;
    const bool is_integer = is_unsigned || type.encoding == model::Encoding::signed_integer;
    const Setting bit = keys.only_if(is_unsigned, "bit", "unsigned integers in registers");
    const Setting mask = keys.only_if(is_unsigned, "mask", "unsigned integers in registers");
    const Setting bits = keys.only_if(is_integer, "bits", "integers in registers");
    if ((bit && mask) || (bits && (bit || mask))) {
        (bits ? bits : mask).reject("give only one of bit, bits and mask");
    } else if (const auto place = bit.integer(0U, width - 1)) {
        return bits_between(*place, *place);
    } else if (const auto number = mask.number()) {
        const std::uint64_t chosen = number->to_unsigned().value_or(0);
        if (chosen != 0 && chosen <= bits_between(0, width - 1)) return chosen;
        mask.reject_value(fmt::format("must choose some of {} bits", width));
    } else if (const auto range = bits.range()) {
        const auto low = range->low.to_unsigned();
        const auto high = range->high.to_unsigned();
        if (low && high && *high < width)
            return bits_between(static_cast<unsigned>(*low), static_cast<unsigned>(*high));
        bits.reject_value(fmt::format("must lie within 0..{}; or choose a wider type", width - 1));
    }
    return 0;
}

void read_mask(const WrittenPoint& keys, model::Field& field) {
    const auto half = keys.only_if(is_byte(field.type), "byte", "the types u8 and i8").choice(choices::byte);
    const unsigned shift = half == 1U ? 8 : 0;
    const std::uint64_t chosen = read_chosen_bits(keys, type_info(field.type));
    if (chosen != 0) {
        field.mask = chosen << shift;
    } else if (half) {
        field.mask = std::uint64_t{0xFF} << shift;
    }
    // A bit with labels is a number of one bit.
    field.flag = chosen != 0 && (keys["mask"] || (keys["bit"] && !keys.owns("enum")));
}

}  // namespace

void read_field(const WrittenPoint& keys, model::Point& point) {
    const auto location = read_location(keys);
    const auto type = read_type(keys, location ? location->table : model::Table::holding);
    if (!location || !type) return;

    model::Field& field = point.field;
    field = {.table = location->table, .length = model::fixed_length(*type).value_or(1), .type = *type};
    field_keys.read(keys, {.written = &keys, .point = &point}, field);
    if (field.type == Type::string) std::ignore = keys.required("length");
    if (field.encoding() == model::Encoding::packed) read_layout(keys.required("layout"), field);
    read_mask(keys, field);

    const std::int64_t address = location->address + keys.draft().shift;
    if (address < 0 || address + field.length > 65536) {
        keys[keys["register"] ? "register" : "address"].reject(
            fmt::format("{} would take addresses {} to {}, and they go from 0 to 65535", keys.draft().name.text(),
                        address, address + field.length - 1));
    }
    field.address = static_cast<std::uint16_t>(address);
}

}  // namespace rtu2mqtt::config
