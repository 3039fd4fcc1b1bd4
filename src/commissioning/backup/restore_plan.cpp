#include "commissioning/backup/restore_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <ranges>
#include <utility>

#include "device/write/guards.hpp"
#include "model/lists.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::commissioning {
namespace {

using model::DeviceMap;
using model::PointIndex;
using model::Value;

enum class RestoreStage : std::uint8_t { stop, reset, setting, may_start, start, dangerous };

RestoreStage restore_stage_of(const DeviceMap& map, const SavedValue& saved) {
    const model::Point& point = map.points[saved.point];
    if (point.role == model::Role::record_part) return RestoreStage::setting;
    if (device::is_safe_value(point, *saved.payload)) return RestoreStage::stop;
    if (point.writing.resets_others) return RestoreStage::reset;
    if (point.writing.safe) return RestoreStage::start;
    if (!point.dependents.empty() || !point.limits_of.empty()) return RestoreStage::setting;
    if (may_start_something(point) && !point.writing.dangerous) return RestoreStage::may_start;
    if (point.writing.dangerous || saved.point == map.address_by_broadcast) return RestoreStage::dangerous;
    return RestoreStage::setting;
}

Result<model::Setting> saved_setting(const DeviceMap& map, const SavedValue& saved, model::Values values) {
    const model::Point& point = map.points[saved.point];
    auto setting = setting_in(point, *saved.payload, values);
    const std::string unit = unit_in(point, values);
    if (!setting || saved.unit.empty() || saved.unit == model::trimmed(unit)) return setting;

    const auto inputs = model::transformed(point.depends_on, [&](PointIndex input) { return map.points[input].name; });
    return model::failure(fmt::format("it is saved in {}, but the device will have it {}; {}",
                                      model::printable(saved.unit),
                                      unit.empty() ? "without a unit" : "in " + model::printable(unit),
                                      inputs.empty() ? "correct the value and its unit"
                                                     : fmt::format("the unit depends on {}", fmt::join(inputs, ", "))));
}

/// The point's registers are taken to stay as they were `before`, and so to mean something else `now`.
Value reinterpreted(const DeviceMap& map, PointIndex index, model::Values before, model::Values now) {
    const model::Point& point = map.points[index];
    if (point.compute) return map.computed_again(now)[index];
    const auto is_unchanged = [&](PointIndex input) { return before[input] == now[input]; };
    if (!model::is_known(before[index]) || std::ranges::all_of(point.depends_on, is_unchanged)) return before[index];
    const auto old = setting_in(point, model::to_text(before[index]), before);
    const auto format = model::resolve_format(point, now);
    return old && format ? model::interpret(point, *format, old->words, now) : Value{};
}

/// Whether the other point is a second view of the registers that a write to this one fills.
bool is_view_of(const model::Point& other, const model::Point& written) {
    return &other != &written && other.has_registers() && other.role != model::Role::record_part &&
           written.role != model::Role::record_part && !model::is_partial(written.field) &&
           other.field.table == written.field.table && other.field.addresses() == written.field.addresses();
}

void assume_written(const DeviceMap& map, PointIndex written, const model::Setting& setting,
                    std::vector<Value>& values) {
    const std::vector<Value> before = values;
    values[written] = setting.value;
    for (PointIndex index = 0; index < map.points.size(); ++index) {
        const model::Point& other = map.points[index];
        if (!is_view_of(other, map.points[written])) continue;
        if (const auto format = model::resolve_format(other, values))
            values[index] = model::interpret(other, *format, setting.words, values);
    }
    for (const PointIndex index : map.points[written].dependents)
        values[index] = reinterpreted(map, index, before, values);
}

class RestorePlanner {
public:
    RestorePlanner(const model::DeviceSpec& device, const model::Command& base) : device_{device}, base_{base} {}

    RestorePlan plan(SavedValues wanted, model::Values current) && {
        std::ranges::stable_sort(wanted, {}, [this](const SavedValue& saved) {
            return std::pair{restore_stage_of(map_, saved), map_.points[saved.point].depends_on.size()};
        });
        group(those_that_differ(wanted, current));
        plan_.after.assign(current.begin(), current.end());
        for (const RestoreBatch& batch : plan_.batches) rehearse(batch.values);
        return std::move(plan_);
    }

private:
    /// Each is judged in the unit and the scale that those before it will have brought about.
    SavedValues those_that_differ(const SavedValues& wanted, model::Values current) {
        std::vector<Value> values{current.begin(), current.end()};
        SavedValues different;
        for (const SavedValue& saved : wanted) {
            if (holds_saved_value(map_, saved, values)) continue;
            if (const auto setting = saved_setting(map_, saved, values)) {
                assume_written(map_, saved.point, *setting, values);
                different.push_back(saved);
            } else {
                plan_.problems.push_back({"", saved.line, map_.points[saved.point].name + ": " + setting.error()});
            }
        }
        return different;
    }

    /// Every value goes as late as it can. So the values of an edit session come together, and cost one save.
    void group(const SavedValues& different) {
        std::map<PointIndex, int> places;
        std::map<std::pair<RestoreStage, int>, SavedValues> groups;
        for (const SavedValue& saved : std::ranges::reverse_view{different}) {
            int place = 0;
            for (const PointIndex dependent : map_.points[saved.point].dependents) {
                const auto later = places.find(dependent);
                if (later == places.end()) continue;
                place = std::min(place, later->second - (device::is_saved_with(map_, dependent, saved.point) ? 0 : 1));
            }
            places[saved.point] = place;
            SavedValues& values = groups[{restore_stage_of(map_, saved), place}];
            values.insert(values.begin(), saved);
        }
        for (auto& [key, values] : groups)
            plan_.batches.push_back({std::move(values), key.first > RestoreStage::setting});
    }

    /// A refusal names one value, so that is taken out and the rest is tried again, to find every mistake.
    void rehearse(SavedValues values) {
        while (!values.empty()) {
            const auto writes =
                device::check_command(command_for(map_, base_, values), device_).and_then([this](const auto& request) {
                    return device::check_values(map_, request.values, plan_.after, request.is_safe);
                });
            if (writes) break;
            auto culprit = std::ranges::find_if(values, [&](const SavedValue& saved) {
                return writes.error().starts_with(map_.points[saved.point].name + ':');
            });
            if (culprit == values.end()) culprit = values.begin();
            plan_.problems.push_back({"", culprit->line, writes.error()});
            values.erase(culprit);
        }
        for (const SavedValue& saved : values) {
            if (const auto setting = saved_setting(map_, saved, plan_.after))
                assume_written(map_, saved.point, *setting, plan_.after);
        }
    }

    const model::DeviceSpec& device_;
    const DeviceMap& map_ = *device_.map;
    const model::Command& base_;
    RestorePlan plan_;
};

}  // namespace

RestorePlan plan_restore(const model::DeviceSpec& device, const model::Command& base, SavedValues wanted,
                         model::Values current) {
    return RestorePlanner{device, base}.plan(std::move(wanted), current);
}

std::vector<Value> with_entry_of(const DeviceMap& map, const model::Record& record, model::Values read,
                                 model::Values settings) {
    std::vector<Value> values{settings.begin(), settings.end()};
    for (const PointIndex selector : record.index) values[selector] = read[selector];
    for (const PointIndex field : record.fields) values[field] = read[field];
    for (const PointIndex field : record.fields) values[field] = reinterpreted(map, field, read, values);
    return values;
}

model::Command command_for(const DeviceMap& map, model::Command base, const SavedValues& values) {
    for (const SavedValue& saved : values) base.values.push_back({map.points[saved.point].name, *saved.payload});
    base.is_in_new_units = true;
    return base;
}

// As text, because two codes may have one label, and a device may hold a value between the map's steps.
bool holds_saved_value(const DeviceMap& map, const SavedValue& saved, model::Values values) {
    const auto setting = saved_setting(map, saved, values);
    if (!setting || !model::is_known(values[saved.point])) return false;
    const std::string held = model::to_text(values[saved.point]);
    return held == *saved.payload || held == model::to_text(setting->value);
}

}  // namespace rtu2mqtt::commissioning
