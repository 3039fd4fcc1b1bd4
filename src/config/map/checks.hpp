#pragma once

#include <optional>
#include <span>

#include "config/map/point_keys.hpp"
#include "model/format.hpp"

// Checks of a point against the instrument's rules and against other points.
namespace rtu2mqtt::config {

/// The point's format in one of its cases, unless its scale or offset depends on another point.
std::optional<model::Format> format_in_case(const model::Point& point, const model::Case& meaning);

/// The registers for a value that the map itself gives. It is checked against the limits, unless they depend on
/// other points.
model::Result<model::Words> registers_for(const model::Point& point, const model::Format& format,
                                          std::string_view text);

/// Checks that what a point needs of the instrument is within its `modbus` rules.
class ModbusRuleCheck {
public:
    ModbusRuleCheck(const model::ModbusRules& rules, Section written) : rules_{rules}, written_{std::move(written)} {}

    void reading(const model::Point& point) const;
    void writing(const model::Point& point) const;
    void identifying() const;

private:
    void report_rule(std::string_view key, const std::string& message, std::string_view aspect) const;

    const model::ModbusRules& rules_;
    Section written_;
};

/// Checks that the point's `safe` value can be written, and that its `unit_from` names a point that has a unit to give.
void check_references(const WrittenPoint& keys, const model::Point& point, const Scope& scope);

constexpr std::size_t longest_dependency_chain = 16;

/// A point whose value depends on a longer chain of others than that, if there is one. Cycles are not looked for.
std::optional<model::PointIndex> find_long_chain(std::span<const model::Point> points);

/// A point that was read without a mistake.
struct ValidPoint {
    const WrittenPoint* keys;
    model::Point* point;
};

/// Reports points that claim the same bits, after confining a plain byte to the low half where the high is taken.
void check_overlaps(std::span<const ValidPoint> points);

}  // namespace rtu2mqtt::config
