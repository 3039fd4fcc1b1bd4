#include "device/write/repeats.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "device/write/guards.hpp"

namespace rtu2mqtt::device {

using model::Status;
using model::TimePoint;

void Repeats::note_command(const WriteRequest& request, Status status, const std::optional<RepeatEnd>& ended,
                           TimePoint now) {
    if (request.command.dry_run || status == Status::rejected || status == Status::superseded) return;
    for (const RequestedValue& value : request.values) {
        const model::Point& point = request.map->points[value.point];
        if (!point.writing.repeat || is_safe_value(point, value.payload)) continue;

        const auto earlier =
            std::ranges::find(repeats_, point.name, [](const Repeat& each) { return each.point().name; });
        // Once a reload has ended all, the list belongs to the new device.
        if (earlier != repeats_.end() && !ended) {
            if (status != Status::ok) report_end(*earlier, {"a newer value was sent, and is not confirmed", true});
            repeats_.erase(earlier);
        }
        if (status != Status::ok) continue;

        const auto [every, length] = *point.writing.repeat;
        const model::Command command{.target = request.command.target, .values = {{point.name, value.payload}}};
        const Repeat repeat{{.command = command, .map = request.map, .values = {value}}, now + every, now + length};
        if (ended) {
            report_end(repeat, *ended);
        } else {
            spdlog::info("device {}: {} is repeated every {} for {}", command.target, point.name, model::to_text(every),
                         model::to_text(length));
            repeats_.push_back(repeat);
        }
    }
}

void Repeats::note_repeat(const WriteRequest& request, Status status, const std::string& reason) {
    const auto repeat = std::ranges::find_if(repeats_, [&](const Repeat& each) {
        return each.request.map == request.map && request.value_for(each.index()) != nullptr;
    });
    if (repeat == repeats_.end() || status == Status::superseded) return;
    // One fault on the wire must not let the setting lapse. A guard gets no second try.
    const bool has_failed_before = std::exchange(repeat->has_just_failed, status != Status::ok);
    if (status == Status::ok || (status != Status::rejected && !has_failed_before)) return;
    report_end(*repeat, {reason}, status);
    repeats_.erase(repeat);
}

void Repeats::end_all(const RepeatEnd& why) {
    for (const Repeat& repeat : std::exchange(repeats_, {})) report_end(repeat, why);
}

void Repeats::end_those_over(TimePoint now) {
    std::erase_if(repeats_, [&](const Repeat& repeat) {
        if (repeat.ends_at <= now) report_end(repeat, {"the time for its repeats has passed", true});
        return repeat.ends_at <= now;
    });
}

std::vector<Repeats::Due> Repeats::take_due(TimePoint now, const std::function<bool(model::PointIndex)>& is_queued) {
    std::vector<Due> due;
    for (Repeat& repeat : repeats_) {
        if (repeat.due_at > now || is_queued(repeat.index())) continue;
        repeat.due_at = now + repeat.point().writing.repeat->every;
        due.push_back({repeat.request, repeat.ends_at});
    }
    return due;
}

TimePoint Repeats::next_event(TimePoint now) const {
    TimePoint next = model::never;
    for (const Repeat& repeat : repeats_) {
        for (const TimePoint time : {repeat.due_at, repeat.ends_at}) {
            if (time > now) next = std::min(next, time);
        }
    }
    return next;
}

void Repeats::report_end(const Repeat& repeat, const RepeatEnd& why, Status status) {
    const std::string text = fmt::format("{} is no longer repeated: {}", repeat.point().name, why.reason);
    spdlog::log(why.is_asked_for ? spdlog::level::info : spdlog::level::warn, "device {}: {}",
                repeat.request.command.target, text);
    if (!why.is_asked_for) results_.push_back(result_of(repeat.request, status, text));
}

}  // namespace rtu2mqtt::device
