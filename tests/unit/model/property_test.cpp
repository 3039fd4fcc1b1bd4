#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "builders.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::model {
namespace {

template <typename Integer>
Integer any_bits() {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<Integer>());
}

template <typename Integer>
Integer any_between(Integer low, Integer high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<Integer>(low, high + 1));
}

ByteOrder any_order() { return static_cast<ByteOrder>(any_between(0, 3)); }

Words any_words(const Field& field) {
    Words words(field.length);
    std::ranges::generate(words, any_bits<std::uint16_t>);
    return words;
}

TEST(Property, EncodingInvertsDecoding) {
    for (const Type type : {Type::u16, Type::i16, Type::u32, Type::i32, Type::u64, Type::i64, Type::f32, Type::f64}) {
        EXPECT_TRUE(rc::check([type] {
            const Field field = field_of(type, any_order());
            const Words words = any_words(field);
            const Value value = decode(field, words);
            RC_PRE(is_known(value) && to_text(value) != "0");  // A float has two zeros.
            RC_ASSERT(encode(field, value).value() == words);
        })) << to_text(type);
    }
}

TEST(Property, AWriteOfSomeBitsChangesNoOthers) {
    EXPECT_TRUE(rc::check([] {
        const auto low = any_between(0U, 31U);
        const auto high = any_between(low, 31U);
        const std::uint64_t mask = (std::uint64_t{2} << high) - (std::uint64_t{1} << low);
        const Field field = field_of(Type::u32, any_order(), mask);
        const Field whole = field_of(Type::u32, field.order);
        const Words before = any_words(field);
        const std::uint64_t wanted = any_bits<std::uint32_t>() & mask;

        const Words after = overlay(field, before, encode(field, Decimal::from_unsigned(wanted >> low)).value());
        const auto integer = [&](const Words& words) { return std::stoull(to_text(decode(whole, words))); };
        RC_ASSERT(integer(after) == ((integer(before) & ~mask) | wanted));
    }));
}

TEST(Property, APublishedValueIsWrittenAsTheRegistersThatItCameFrom) {
    EXPECT_TRUE(rc::check([] {
        const Type type = *rc::gen::element(Type::i16, Type::u32, Type::i64, Type::u64, Type::f32, Type::f64);
        const auto scale =
            Decimal::scaled(any_between(1, 999) * *rc::gen::element<std::int64_t>(1, -1), any_between(-6, 0));
        const auto offset = Decimal::scaled(any_bits<std::int16_t>(), -2);
        const Point point = point_of(field_of(type, any_order()), scale.text(), offset.text());
        const Format format = resolve_format(point, {}).value();
        const Words words = any_words(point.field);
        const Value value = interpret(point, format, words, {});
        RC_PRE(Decimal::parse(to_text(value)) && value != Value{offset});

        const Setting setting = prepare(point, format, to_text(value)).value();
        RC_ASSERT(setting.words == words);
        RC_ASSERT(to_text(setting.value) == to_text(value));
        RC_ASSERT(check_limits(point, format, setting.value).has_value());
    }));
}

TEST(Property, EveryStepOfARangeSurvivesTheRoundTrip) {
    const Point point = point_of(field_of(Type::u16), "0.01");
    const Format format = resolve_format(point, {}).value();
    for (unsigned raw = 0; raw <= 0xFFFF; ++raw) {
        const std::string typed = std::to_string(raw / 100) + "." + std::to_string(100 + (raw % 100)).substr(1);
        const Setting setting = prepare(point, format, typed).value();
        ASSERT_EQ(setting.words.at(0), raw);
        ASSERT_EQ(to_number(interpret(point, format, setting.words, {})), std::stod(typed));
    }
}

TEST(Property, DecimalsAgreeWithIntegers) {
    EXPECT_TRUE(rc::check([] {
        const std::int64_t left = any_bits<std::int32_t>();
        const std::int64_t right = any_bits<std::int32_t>();
        const int exponent = any_between(-12, 12);
        const auto scaled = [exponent](std::int64_t digits) { return Decimal::scaled(digits, exponent); };
        RC_ASSERT(scaled(left) + scaled(right) == scaled(left + right));
        RC_ASSERT(scaled(left) - scaled(right) == scaled(left - right));
        RC_ASSERT(scaled(left) * Decimal{right} == scaled(left * right));
        RC_ASSERT((scaled(left) < scaled(right)) == (left < right));
    }));
}

TEST(Property, TextFromAnyRegistersIsValidUtf8) {
    EXPECT_TRUE(rc::check([] {
        const Field field = string_of(8, static_cast<Charset>(any_between(0, 2)));
        RC_ASSERT(is_utf8(to_text(decode(field, any_words(field)))));
    }));
}

TEST(Property, AnyBytesArePrintedOnOneValidLine) {
    EXPECT_TRUE(rc::check([](const std::string& bytes) {
        for (const std::string& line : {printable(bytes), json_string(bytes)}) {
            RC_ASSERT(is_utf8(line) && !has_control_character(line));
        }
    }));
}

}  // namespace
}  // namespace rtu2mqtt::model
