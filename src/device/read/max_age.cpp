#include "device/read/max_age.hpp"

#include <algorithm>
#include <chrono>

namespace rtu2mqtt::device {

using namespace std::chrono_literals;

namespace {

constexpr Duration look_again_after = 250ms;

// A poll may come anywhere in its interval, lose one reply, and wait for a neighbour's lost reply and for commands.
Duration usual_max_age(const DeviceContext& context, Duration interval) {
    return 2 * interval + 2 * context.channel.timeout() + 1s;
}

// A line that is merely busy is slow but steady. A value that only waits for its turn there stays known, up to a point.
Duration extra_age_while_busy(const DeviceContext& context, Duration interval) {
    const bus::Line& line = context.line;
    const bus::DeviceChannel& channel = context.channel;
    const bool may_be_polled = !channel.left_alone && channel.reserved_for == nullptr && channel.is_in_step(line.now());
    const Duration since_last_poll = line.now() - line.last_poll_answered_at();
    const bool are_polls_going_on = since_last_poll < usual_max_age(context, 0s) + line.slowest_turnaround();
    return may_be_polled && are_polls_going_on ? 30 * std::max<Duration>(interval, 1s) : 0s;
}

std::optional<Duration> max_age_set_for(const model::Point& point, const model::DeviceSpec& device) {
    const bool follows_device = point.polling.poll_class == model::PollClass::measurement && !point.polling.interval;
    return point.polling.max_age || !follows_device ? point.polling.max_age : device.max_age;
}

}  // namespace

MaxAgeWatch::MaxAgeWatch(DeviceContext& context)
    : context_{context}, groups_{poll_groups(context.spec)}, task_{watch()} {
    task_.start();
}

Task<> MaxAgeWatch::watch() {
    bus::Alarm alarm{context_.line.punctual_alarms()};
    for (TimePoint next = context_.now();;) {
        co_await alarm.until(next);
        next = model::never;
        for (const PollGroup& group : groups_) next = std::min(next, expire_old_values(group));
        // Looking early does no harm, and at a whole second all devices of the line share one wake-up.
        const TimePoint whole_second = std::chrono::floor<std::chrono::seconds>(next);
        if (next != model::never && whole_second > context_.now()) next = whole_second;
    }
}

TimePoint MaxAgeWatch::expire_old_values(const PollGroup& group) {
    const TimePoint now = context_.now();
    const Duration of_group = usual_max_age(context_, group.interval);

    TimePoint next = model::never;
    bool has_expired = false;
    for (const PointIndex point : group.points) {
        const std::optional<Duration> set = max_age_set_for(context_.map.points[point], context_.spec);
        const bool waits = wait_of(context_.map.points[point], context_.spec) > group.interval;
        const Duration usual = of_group + (waits ? group.wait : 0s);
        const TimePoint too_old_at = context_.readings.read_at(point).value_or(now) + set.value_or(usual);
        next = std::min(next, too_old_at > now ? too_old_at : now + look_again_after);
        if (now < too_old_at || (!set && now < too_old_at + extra_age_while_busy(context_, group.interval))) continue;
        context_.readings.lose(point, "it has not been read for more than " + model::to_text(set.value_or(usual)));
        has_expired = true;
    }
    if (has_expired) context_.readings.publish();
    return next;
}

}  // namespace rtu2mqtt::device
