#include "model/decimal.hpp"

#include <gmpxx.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "model/text.hpp"

namespace rtu2mqtt::model {
namespace {

bool is_negative(std::string_view number) { return number.starts_with('-'); }
std::string_view magnitude(std::string_view number) { return number.substr(is_negative(number) ? 1 : 0); }
std::size_t whole_digits(std::string_view number) { return std::min(number.find('.'), number.size()); }

std::string without_point(std::string_view number) {
    std::string digits{number};
    if (const auto point = digits.find('.'); point != std::string::npos) digits.erase(point, 1);
    return digits;
}

template <typename Number>
std::optional<Number> read_all_of(std::string_view text, auto... base) {
    Number number{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base...);
    if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
    return number;
}

template <typename Float>
Float nearest_float(std::string_view number) {
    if (const auto in_range = read_all_of<Float>(number)) return *in_range;
    if (magnitude(number).starts_with('0')) return 0;
    return is_negative(number) ? -std::numeric_limits<Float>::infinity() : std::numeric_limits<Float>::infinity();
}

/// Without a precision, it has the fewest digits that give the same float again.
template <typename Float, typename... Precision>
std::string scientific_text(Float number, Precision... precision) {
    std::array<char, 32> buffer{};
    const auto written = std::to_chars(buffer.data(), buffer.data() + buffer.size(), number,
                                       std::chars_format::scientific, precision...);
    return {buffer.data(), written.ptr};
}

std::strong_ordering compare_magnitudes(std::string_view left, std::string_view right) {
    const auto by_length = whole_digits(left) <=> whole_digits(right);
    return std::is_eq(by_length) ? left.compare(right) <=> 0 : by_length;
}

}  // namespace

/// Two numbers as whole multiples of the same power of ten.
struct Decimal::Parts {
    int decimals;
    mpz_class left;
    mpz_class right;

    Parts(const Decimal& first, const Decimal& second)
        : decimals{std::max(first.decimals(), second.decimals())}, left{multiple(first)}, right{multiple(second)} {}

    [[nodiscard]] mpz_class multiple(const Decimal& number) const {
        const auto zeros = static_cast<std::size_t>(decimals - number.decimals());
        return mpz_class{without_point(number.text_).append(zeros, '0'), 10};
    }
};

Decimal::Decimal(std::int64_t whole) : text_{std::to_string(whole)} {}

Decimal Decimal::from_unsigned(std::uint64_t whole) {
    Decimal number;
    number.text_ = std::to_string(whole);
    return number;
}

Decimal Decimal::scaled(std::int64_t digits, int exponent) { return from_digits(std::to_string(digits), exponent); }

Decimal Decimal::from_digits(std::string_view digits, std::ptrdiff_t exponent) {
    Decimal number;
    const auto first = digits.find_first_not_of("-0");
    if (first == std::string_view::npos) return number;
    const auto last = digits.find_last_not_of('0');
    exponent += static_cast<std::ptrdiff_t>(digits.size() - last - 1);

    std::string& text = number.text_;
    text = digits.substr(first, last - first + 1);
    if (exponent >= 0) {
        text.append(static_cast<std::size_t>(exponent), '0');
    } else {
        const auto places = static_cast<std::size_t>(-exponent);
        if (text.size() <= places) text.insert(0, places - text.size() + 1, '0');
        text.insert(text.size() - places, 1, '.');
    }
    if (is_negative(digits)) text.insert(0, 1, '-');
    return number;
}

Decimal Decimal::from_scientific(std::string_view text) {
    const auto mantissa = text.substr(0, text.find_first_of("eE"));
    auto power = text.substr(std::min(mantissa.size() + 1, text.size()));
    if (power.starts_with('+')) power.remove_prefix(1);
    const auto places = mantissa.size() - std::min(whole_digits(mantissa) + 1, mantissa.size());
    // The number is within the range of a double, so an exponent that does not fit an int can only belong to 0.
    const std::ptrdiff_t exponent = std::max(read_all_of<int>(power).value_or(0), std::numeric_limits<int>::min() / 2);
    return from_digits(without_point(mantissa), exponent - static_cast<std::ptrdiff_t>(places));
}

std::optional<Decimal> Decimal::parse(std::string_view text) {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    const auto number = read_all_of<double>(text);
    if (!number || !std::isfinite(*number)) return std::nullopt;
    return from_scientific(text);
}

std::optional<Decimal> parse_number(std::string_view text) {
    text = trimmed(text);
    if (!equal_ignoring_case(magnitude(text).substr(0, 2), "0x")) return Decimal::parse(text);
    const auto whole = read_all_of<std::uint64_t>(magnitude(text).substr(2), 16);
    if (!whole) return std::nullopt;
    return is_negative(text) ? Decimal{} - Decimal::from_unsigned(*whole) : Decimal::from_unsigned(*whole);
}

std::optional<Decimal> Decimal::shortest(float number) {
    if (!std::isfinite(number)) return std::nullopt;
    return from_scientific(scientific_text(number));
}

std::optional<Decimal> Decimal::shortest(double number) {
    if (!std::isfinite(number)) return std::nullopt;
    return from_scientific(scientific_text(number));
}

std::optional<Decimal> Decimal::approximate(double number) {
    if (!std::isfinite(number) || number == std::trunc(number)) return shortest(number);
    // A difference such as 100.1 - 100 is noise from its 14th digit on. Large numbers need more to keep a fraction.
    const int digits = std::abs(number) < 1e9 ? 12 : 15;
    return from_scientific(scientific_text(number, digits - 1));
}

Decimal Decimal::rounded_quotient(const Decimal& dividend, const Decimal& divisor) {
    const Parts parts{dividend, divisor};
    const mpz_class size = (2 * ::abs(parts.left) + ::abs(parts.right)) / (2 * ::abs(parts.right));
    const mpz_class quotient = size * sgn(parts.left) * sgn(parts.right);
    return from_digits(quotient.get_str(), 0);
}

double Decimal::to_double() const { return nearest_float<double>(text_); }
float Decimal::to_float() const { return nearest_float<float>(text_); }
std::optional<std::int64_t> Decimal::to_signed() const { return read_all_of<std::int64_t>(text_); }
std::optional<std::uint64_t> Decimal::to_unsigned() const { return read_all_of<std::uint64_t>(text_); }

int Decimal::decimals() const {
    const auto point = text_.find('.');
    return point == std::string::npos ? 0 : static_cast<int>(text_.size() - point - 1);
}

int Decimal::digits() const {
    const auto first = std::min(text_.find_first_not_of("-0."), text_.size());
    return static_cast<int>(text_.size() - first) - (text_.find('.', first) == std::string::npos ? 0 : 1);
}

Decimal Decimal::rounded_to_digits(int count) const {
    if (digits() <= count) return *this;
    const Decimal step = scaled(1, digits() - count - decimals());
    return rounded_quotient(*this, step) * step;
}

Decimal Decimal::abs() const {
    Decimal number;
    number.text_ = magnitude(text_);
    return number;
}

Decimal operator+(const Decimal& left, const Decimal& right) {
    if (right == Decimal{}) return left;
    const Decimal::Parts parts{left, right};
    return Decimal::from_digits(mpz_class{parts.left + parts.right}.get_str(), -parts.decimals);
}

Decimal operator-(const Decimal& left, const Decimal& right) {
    if (right == Decimal{}) return left;
    const Decimal::Parts parts{left, right};
    return Decimal::from_digits(mpz_class{parts.left - parts.right}.get_str(), -parts.decimals);
}

Decimal operator*(const Decimal& left, const Decimal& right) {
    if (right.text_ == "1") return left;
    const int exponent = -left.decimals() - right.decimals();
    const auto left_digits = without_point(left.text_);
    const auto right_digits = without_point(right.text_);

    // A register times its scale, which is nearly every product, needs no big integer.
    const auto small_left = read_all_of<std::int32_t>(left_digits);
    const auto small_right = read_all_of<std::int32_t>(right_digits);
    if (small_left && small_right) return Decimal::scaled(std::int64_t{*small_left} * *small_right, exponent);

    const mpz_class product = mpz_class{left_digits, 10} * mpz_class{right_digits, 10};
    return Decimal::from_digits(product.get_str(), exponent);
}

std::strong_ordering operator<=>(const Decimal& left, const Decimal& right) {
    if (is_negative(left.text_) != is_negative(right.text_)) {
        return is_negative(left.text_) ? std::strong_ordering::less : std::strong_ordering::greater;
    }
    return is_negative(left.text_) ? compare_magnitudes(right.text_, left.text_)
                                   : compare_magnitudes(left.text_, right.text_);
}

}  // namespace rtu2mqtt::model
