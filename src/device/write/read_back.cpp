#include "device/write/read_back.hpp"

#include <algorithm>
#include <chrono>
#include <optional>

#include "model/distance.hpp"

namespace rtu2mqtt::device {

namespace {

// A value that moves by itself, such as a clock, was taken if it is now near the new value and has left the old one.
// Nothing when its type has no measure of "near".
std::optional<bool> has_followed(const WriteJob& job, const ValueWrite& value) {
    const auto format = model::resolve_format(job.point_of(value), job.context.readings.values());
    if (!format) return std::nullopt;
    const auto from_new = model::distance(job.point_of(value), *format, *value.after, value.setting.value);
    const auto from_old = model::distance(job.point_of(value), *format, *value.after, value.before);
    if (!from_new) return std::nullopt;

    const double elapsed = std::chrono::duration<double>{job.context.now() - value.sent_at}.count();
    const bool is_within_drift = from_new->amount <= from_new->step + elapsed * from_new->per_second;
    if (!from_old) return is_within_drift;
    return from_old->amount > 0 && (is_within_drift || from_new->amount <= from_old->amount);
}

void note_read_back(WriteJob& job, ValueWrite& value) {
    const Readings& readings = job.context.readings;
    const model::Point& point = job.point_of(value);
    value.after = readings.values()[value.point];
    value.read_back_after = job.owner.writes_sent;

    // The same registers are another value if the scale has changed since the guards read it.
    const bool is_rescaled =
        !point.fixed_format && model::is_known(*value.after) && *value.after != value.setting.value;
    value.is_held = !is_rescaled && holds(job.context.map, value, readings.words(value.point));
    if (value.is_held || point.writing.verify || !value.may_have_changed) return;

    const std::optional<bool> followed = has_followed(job, value);
    value.is_held = followed.value_or(value.progress == ValueWrite::Progress::acknowledged);
    if (!followed && value.progress == ValueWrite::Progress::uncertain) value.after.reset();
}

}  // namespace

Task<> read_back(WriteJob& job, ValueWrites values, Priority priority) {
    Readings& readings = job.context.readings;
    std::erase_if(values, [&](const ValueWrite* value) {
        return job.point_of(*value).access == model::Access::write ||
               (value->after && value->read_back_after == job.owner.writes_sent);
    });
    Points points;
    for (ValueWrite* value : values) {
        value->after.reset();
        value->is_held = false;
        points.push_back(value->point);
        readings.waive_deadband(value->point);
    }
    if (points.empty() || !job.steps.is_fit_to_read()) co_return;

    RequestOptions options = job.in_any_case();
    options.priority = priority;
    const ReadReport report = co_await job.reader.read_points(points, options);
    for (ValueWrite* value : values) {
        if (!report.is_cut_short && !readings.words(value->point).empty()) note_read_back(job, *value);
    }
}

}  // namespace rtu2mqtt::device
