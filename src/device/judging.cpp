// The guards that need the device's present values.
#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "device/guards.hpp"

namespace rtu2mqtt::device {

using model::Condition;
using model::DeviceMap;
using model::failure;
using model::Point;
using model::PointIndex;
using model::Result;
using model::Values;

namespace {

bool names(const Condition& condition, PointIndex point) {
    return std::ranges::count(condition.test.inputs(), point) > 0;
}

Result<> must_be_within_limits(const Point& point, const Change& change, Values values) {
    return model::resolve_format(point, values).and_then([&](const model::Format& format) {
        return model::check_limits(point, format, change.setting.value);
    });
}

Result<> must_not_be_interlocked(const Point& point, Values values) {
    for (const Condition& interlock : point.writing.refuse_when) {
        const auto holds = interlock.test.holds(values);
        if (!holds) return failure(fmt::format("its interlock cannot be checked: {}", holds.error()));
        if (*holds) return failure(interlock.reason);
    }
    return {};
}

Result<> must_keep_rules(const DeviceMap& map, PointIndex point, Values values) {
    for (const Condition& rule : map.rules) {
        if (!names(rule, point)) continue;
        const auto holds = rule.test.holds(values);
        if (!holds) return failure(fmt::format("the rule {} cannot be checked: {}", rule.test.text(), holds.error()));
        if (!*holds) return failure(rule.reason);
    }
    return {};
}

Result<> must_be_acceptable(const DeviceMap& map, const Change& change, Values current, Values proposed) {
    const Point& point = map.points[change.point];
    return must_be_within_limits(point, change, proposed)
        .and_then([&] { return must_not_be_interlocked(point, current); })
        .and_then([&] { return must_not_be_interlocked(point, proposed); })
        .and_then([&] { return must_keep_rules(map, change.point, proposed); });
}

// What stops something goes first, then what resets other settings. What starts something goes last.
int stage_of(const DeviceMap& map, const Change& change) {
    const Point& point = map.points[change.point];
    if (change.goes_first) return point.writing.resets_others ? 1 : 0;
    return point.writing.safe || point.access == model::Access::write ? 3 : 2;
}

// To move a low and a high limit both upwards, the high one has to go first, or the device refuses the low one.
void put_in_writing_order(const DeviceMap& map, std::vector<Change>& changes, Values current) {
    std::ranges::sort(changes, {}, [&](const Change& change) {
        const Point& point = map.points[change.point];
        return std::tuple{stage_of(map, change), point.writing.session, point.field.table, point.field.address,
                          change.point};
    });

    std::vector<model::Value> values{current.begin(), current.end()};
    for (auto next = changes.begin(); next != changes.end(); ++next) {
        const auto fitting = std::find_if(next, changes.end(), [&](const Change& change) {
            if (stage_of(map, change) != stage_of(map, *next)) return false;
            const model::Value before = std::exchange(values[change.point], change.setting.value);
            const bool fits = must_be_within_limits(map.points[change.point], change, values) &&
                              must_keep_rules(map, change.point, values);
            values[change.point] = before;
            return fits;
        });
        if (fitting != changes.end()) std::rotate(next, fitting, fitting + 1);
        values[next->point] = next->setting.value;
    }
}

}  // namespace

std::vector<PointIndex> points_to_judge_by(const DeviceMap& map, const Order& order) {
    std::vector<PointIndex> points;
    const auto add = [&](std::span<const PointIndex> inputs) {
        points.insert(points.end(), inputs.begin(), inputs.end());
    };
    const auto add_for = [&](const Wish& wish) {
        const Point& point = map.points[wish.point];
        add(point.depends_on);
        for (const model::Case& one : point.cases) {
            if (one.min) add(one.min->inputs());
            if (one.max) add(one.max->inputs());
        }
        if (order.is_safe) return;
        for (const Condition& interlock : point.writing.refuse_when) add(interlock.test.inputs());
        for (const Condition& rule : map.rules) {
            if (names(rule, wish.point)) add(rule.test.inputs());
        }
    };
    std::ranges::for_each(order.index, add_for);
    std::ranges::for_each(order.wishes, add_for);
    return points;
}

Result<std::vector<Change>> judge(const DeviceMap& map, std::span<const Wish> wishes, Values current, bool is_safe) {
    std::vector<Change> changes;
    std::vector<model::Value> proposed{current.begin(), current.end()};
    for (const Wish& wish : wishes) {
        const Point& point = map.points[wish.point];
        auto setting = model::resolve_format(point, current).and_then([&](const model::Format& format) {
            return model::prepare(point, format, wish.payload);
        });
        if (!setting) return failure(fmt::format("{}: {}", point.name, setting.error()));
        proposed[wish.point] = setting->value;
        changes.push_back(
            {wish.point, std::move(*setting), point.writing.resets_others || is_safe_value(point, wish.payload)});
    }

    for (const Change& change : changes) {
        const Point& point = map.points[change.point];
        // No interlock or rule may stand between a plant and its safe state.
        const auto passed = is_safe ? must_be_within_limits(point, change, proposed)
                                    : must_be_acceptable(map, change, current, proposed);
        if (!passed) return failure(fmt::format("{}: {}", point.name, passed.error()));
    }
    if (changes.size() > 1) put_in_writing_order(map, changes, current);
    return changes;
}

}  // namespace rtu2mqtt::device
