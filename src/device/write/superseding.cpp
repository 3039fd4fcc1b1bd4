#include "device/write/superseding.hpp"

#include <algorithm>
#include <vector>

#include "device/write/guards.hpp"

namespace rtu2mqtt::device {

namespace {

bool sets_any(const WriteRequest& request, const std::vector<model::PointIndex>& points) {
    return std::ranges::any_of(points, [&](model::PointIndex point) { return request.value_for(point) != nullptr; });
}

/// Whether it starts, stops and resets nothing.
bool has_only_settings(const WriteRequest& request) {
    return std::ranges::none_of(request.values, [&](const RequestedValue& value) {
        const model::Point& point = request.map->points[value.point];
        return point.access == model::Access::write || point.writing.safe || point.writing.resets_others;
    });
}

}  // namespace

bool covers(const WriteRequest& newer, const WriteRequest& older) {
    return newer.map == older.map && std::ranges::all_of(older.values, [&](const RequestedValue& value) {
               return newer.value_for(value.point) != nullptr;
           });
}

// By name, since a command that was taken before a reload may have another map.
bool cancels(const WriteRequest& safe, const WriteRequest& older) {
    const auto is_set = [&](model::PointIndex point) {
        return !older.record && std::ranges::any_of(older.values, [&](const RequestedValue& value) {
            return older.map->points[value.point].name == safe.map->points[point].name;
        });
    };
    return std::ranges::any_of(safe.values, [&](const RequestedValue& value) {
        return is_set(value.point) || std::ranges::any_of(safe.map->points[value.point].writing.cancels, is_set);
    });
}

// An action is not a value, and the same value again may be meant, as for a watchdog.
bool updates(const WriteRequest& newer, const WriteRequest& older) {
    if (newer.record || older.record || !covers(newer, older)) return false;
    return std::ranges::all_of(older.values, [&](const RequestedValue& value) {
        const model::Point& point = older.map->points[value.point];
        return point.access != model::Access::write &&
               (newer.value_for(value.point)->payload != value.payload || point.writing.interval > model::Duration{});
    });
}

bool is_independent_of(const WriteRequest& later, const WriteRequest& earlier) {
    return has_only_settings(later) && has_only_settings(earlier) &&
           !sets_any(earlier, guard_inputs(*later.map, later));
}

bool looks_acceptable(const WriteRequest& request, const model::DeviceState& device) {
    std::vector<model::Value> known(request.map->points.size());
    const std::vector<model::PointIndex> inputs = guard_inputs(*request.map, request);
    device.read([&](const model::DeviceSnapshot& snapshot) {
        for (const model::PointIndex input : inputs) known[input] = snapshot.readings[input].value;
    });
    return check_values(*request.map, request.values, known, false).has_value();
}

}  // namespace rtu2mqtt::device
