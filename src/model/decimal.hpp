#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rtu2mqtt::model {

/// An exact decimal number, so that 234 × 0.1 is 23.4 and a 64-bit counter keeps every digit.
class Decimal {
public:
    Decimal() = default;
    explicit Decimal(std::int64_t whole);
    static Decimal from_unsigned(std::uint64_t whole);

    /// `digits` × 10^`exponent`.
    static Decimal scaled(std::int64_t digits, int exponent);

    /// Takes `12`, `-0.5`, `+.5` and `1e3`; nothing else, and nothing beyond the range of a double.
    static std::optional<Decimal> parse(std::string_view text);

    /// The shortest decimal that gives the same float. Nothing for NaN and infinity.
    static std::optional<Decimal> shortest(float number);
    static std::optional<Decimal> shortest(double number);

    /// The result of arithmetic in doubles, without the noise in its last digits.
    static std::optional<Decimal> approximate(double number);

    /// The whole number nearest to `dividend / divisor`, halves away from zero. The divisor is not 0.
    static Decimal rounded_quotient(const Decimal& dividend, const Decimal& divisor);

    /// Plain digits: no exponent, no trailing zeros, no `-0`.
    [[nodiscard]] const std::string& text() const { return text_; }
    /// The nearest of the type; infinite when it is too large.
    [[nodiscard]] double to_double() const;
    [[nodiscard]] float to_float() const;
    [[nodiscard]] std::optional<std::int64_t> to_signed() const;
    [[nodiscard]] std::optional<std::uint64_t> to_unsigned() const;
    [[nodiscard]] int decimals() const;
    /// The number of digits, without leading zeros: 3 for both 0.0125 and 120.
    [[nodiscard]] int digits() const;
    [[nodiscard]] Decimal rounded_to_digits(int count) const;
    [[nodiscard]] Decimal abs() const;

    friend Decimal operator+(const Decimal& left, const Decimal& right);
    friend Decimal operator-(const Decimal& left, const Decimal& right);
    friend Decimal operator*(const Decimal& left, const Decimal& right);
    friend std::strong_ordering operator<=>(const Decimal& left, const Decimal& right);
    friend bool operator==(const Decimal& left, const Decimal& right) = default;

private:
    struct Parts;

    /// The digits may have a minus sign, and zeros at either end.
    static Decimal from_digits(std::string_view digits, std::ptrdiff_t exponent);
    static Decimal from_scientific(std::string_view text);

    // The number is stored as text, because most numbers are only printed.
    std::string text_ = "0";
};

/// A number as files give it: decimal (`010` is ten) or `0x` hexadecimal, with any space around it.
std::optional<Decimal> parse_number(std::string_view text);

/// Both ends are included.
struct Range {
    Decimal low;
    Decimal high;

    [[nodiscard]] bool contains(const Decimal& number) const { return low <= number && number <= high; }
    bool operator==(const Range&) const = default;
};

}  // namespace rtu2mqtt::model
