#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "model/result.hpp"
#include "model/value.hpp"

namespace rtu2mqtt::model {

/// A point's place in its map.
using PointIndex = std::size_t;

/// The values of all of a map's points, by index.
using Values = std::span<const Value>;

/// A number, or a small formula over other points. Copies share one parser, and any thread may evaluate.
class Expression {
public:
    using Resolver = std::function<Result<PointIndex>(const std::string& name)>;

    explicit Expression(Decimal constant);

    /// A formula that names no point becomes a constant.
    static Result<Expression> parse(const std::string& text, const Resolver& resolve);

    [[nodiscard]] const std::string& text() const;

    /// Whether its result comes from arithmetic in doubles, and so may have been cut short.
    [[nodiscard]] bool is_calculated() const { return is_calculated_; }

    /// The points that it names.
    [[nodiscard]] std::span<const PointIndex> inputs() const;
    [[nodiscard]] std::span<const std::string> input_names() const;

    /// Fails with "NAME is not known" when an input is not, and when the result is not finite.
    [[nodiscard]] Result<Decimal> evaluate(Values values) const;

    /// Whether the result is other than 0.
    [[nodiscard]] Result<bool> holds(Values values) const;

private:
    class Formula;

    Decimal constant_;
    std::shared_ptr<Formula> formula_;
    bool is_calculated_ = false;
};

/// An expression, and what it means to the user.
struct Condition {
    Expression test;
    std::string reason;
};

}  // namespace rtu2mqtt::model
