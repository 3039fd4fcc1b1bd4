#include "device/read/max_age.hpp"

#include <algorithm>
#include <chrono>

namespace rtu2mqtt::device {

using namespace std::chrono_literals;

namespace {

// A poll may come anywhere in its interval, lose one reply, and wait for one request of a neighbour and for commands.
Duration max_age_with_room(const DeviceContext& context, Duration interval) {
    return 2 * interval + context.channel.timeout() + context.line.longest_timeout() + 1s;
}

// A line that cannot keep up is slow but steady. Its values stay known, up to a point.
Duration max_age_when_busy(const DeviceContext& context, Duration interval) {
    const Duration period = context.line.schedule().real_period(interval);
    return std::min(period * 3 / 2 + context.line.longest_timeout() + 1s, std::max<Duration>(10 * interval, 1min));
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
        next = bus::never;
        for (const PollGroup& group : groups_) next = std::min(next, expire_old_values(group));
    }
}

TimePoint MaxAgeWatch::expire_old_values(const PollGroup& group) {
    const TimePoint now = context_.now();
    const Duration with_room = max_age_with_room(context_, group.interval);
    const Duration by_default = std::max(with_room, max_age_when_busy(context_, group.interval));

    TimePoint next = now + with_room;
    bool has_expired = false;
    for (const PointIndex point : group.points) {
        const Duration max_age = max_age_set_for(context_.map.points[point], context_.spec).value_or(by_default);
        const TimePoint expires = context_.readings.read_at(point).value_or(now) + max_age;
        if (expires <= now) {
            const auto shown = std::chrono::round<std::chrono::milliseconds>(max_age);
            context_.readings.lose(point, "it has not been read for " + model::to_text(shown));
            has_expired = true;
        }
        next = std::min(next, expires > now ? expires : now + max_age);
    }
    if (has_expired) context_.readings.publish();
    return next;
}

}  // namespace rtu2mqtt::device
