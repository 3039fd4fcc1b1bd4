#include "device/write/settling.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "device/write/read_back.hpp"
#include "model/write_target.hpp"

namespace rtu2mqtt::device {

namespace {

constexpr Duration read_back_interval = std::chrono::milliseconds{200};

Duration settle_time(const model::DeviceMap& map, const model::Point& point) {
    return point.writing.settle.value_or(map.modbus.settle);
}

bool is_write_of(const UnsettledWrite& write, const ValueWrite& value) {
    return write.point == value.point && write.words == value.setting.words;
}

void keep_only_for_stops(UnsettledWrite& write) {
    write.concerns_only_stops = true;
    write.is_carried_along = write.is_a_change = false;
}

/// Until when the device may act on what was written back for other points that have a safe value.
TimePoint may_undo_stops_until(const model::DeviceMap& map, const UnsettledWrite& write) {
    const model::Point& written = map.points[write.point];
    const TimePoint sent_at = write.until - settle_time(map, written);
    TimePoint until{};
    for (const model::Point& other : map.points) {
        if (!other.writing.safe || &other == &written || !other.has_registers()) continue;
        if (model::overlap(model::written_span(written), model::written_field(other)))
            until = std::max(until, sent_at + settle_time(map, other));
    }
    return until;
}

/// Whether the earlier write has put something else into the value's bits.
bool contradicts(const WriteJob& job, const UnsettledWrite& earlier, const ValueWrite& value) {
    const model::Field span = model::written_span(job.context.map.points[earlier.point]);
    const model::Field field = model::written_field(job.point_of(value));
    if (!model::overlap(span, field) || (earlier.has_shown && earlier.point == value.point)) return false;
    model::Words sent = value.setting.words;
    for (const std::uint16_t address : field.addresses()) {
        const auto place = span.word_at(address);
        if (place && *place < earlier.sent_words.size())
            sent[field.word_at(address).value_or(0)] = earlier.sent_words[*place];
    }
    return model::overlay(field, value.setting.words, sent) != value.setting.words;
}

/// Whether writing the value also writes back what was read of the other point.
bool writes_back(const WriteJob& job, const ValueWrite& value, const model::Point& other) {
    const model::Point& point = job.point_of(value);
    if (!model::shares_its_write(point) || !other.has_registers()) return false;
    const model::Field span = model::written_span(point);
    return model::overlap(span, model::written_field(other)) || (other.whole && model::overlap(span, other.field));
}

/// A process that has just ended may have sent a stop that does not show yet, and that these values would undo.
Task<> wait_for_unknown_stops(WriteJob& job, ValueWrites values) {
    const model::DeviceMap& map = job.context.map;
    const TimePoint now = job.context.now();
    TimePoint settled_at = now;
    for (const model::Point& other : map.points) {
        if (!other.writing.safe || other.access == model::Access::write) continue;
        const auto is_set = [&](const ValueWrite* value) { return &job.point_of(*value) == &other; };
        const auto copies_it = [&](const ValueWrite* value) { return writes_back(job, *value, other); };
        if (std::ranges::any_of(values, is_set) || std::ranges::none_of(values, copies_it)) continue;
        settled_at = std::max(settled_at, job.context.earlier_writes.known_since + settle_time(map, other));
    }
    if (settled_at == now) co_return;
    job.guards_are_fresh = false;
    // Otherwise `rtu2mqtt write` could never write to a device that takes longer to settle than a command to expire.
    if (job.owner.expires != model::never) job.owner.expires += settled_at - now;
    co_await job.context.sleep_for(settled_at - now, job.owner);
}

/// Whether another read may still show that the device has taken the value. The last began at `asked`.
bool may_still_show(const WriteJob& job, const ValueWrite& value, TimePoint asked) {
    if (job.is_overwritten(value)) return false;
    if (value.is_held) return value.is_read_too_soon && value.may_have_changed && !job.context.line.has_given_up();
    if (!value.after) {
        const DeviceContext& context = job.context;
        return context.now() < value.settles_by && !context.channel.is_offline() && !context.line.has_given_up();
    }
    // A value that a fault has torn is to be mended at once.
    if (value.progress != ValueWrite::Progress::acknowledged && is_half_written(job, value)) return false;
    return asked < value.settles_by;
}

}  // namespace

void begin_settling(WriteJob& job, ValueWrite& value) {
    const model::Point& point = job.point_of(value);
    if (point.access == model::Access::write) return;
    const TimePoint now = job.context.now();
    const TimePoint until = now + settle_time(job.context.map, point);
    value.settles_by = std::max(until, contested_until(job, value));

    auto& unsettled = job.context.unsettled;
    std::erase_if(unsettled, [now](const UnsettledWrite& earlier) { return earlier.until <= now; });
    for (UnsettledWrite& earlier : unsettled) earlier.is_carried_along &= earlier.point != value.point;
    // A safe value must never be what starts something, nor fail for a value that the device refuses.
    const bool is_carried_along = value.progress == ValueWrite::Progress::acknowledged ||
                                  (value.progress == ValueWrite::Progress::uncertain && !value.starts_something);
    // If it is on its way twice, a read cannot tell which of the two writes has taken effect.
    const bool is_a_change = value.is_a_change && std::ranges::none_of(unsettled, [&](const UnsettledWrite& earlier) {
                                 return is_write_of(earlier, value) && !earlier.has_shown;
                             });
    unsettled.push_back({value.point, value.setting.words, until, is_carried_along, value.sent_words, is_a_change});
}

void end_settling(WriteJob& job, const ValueWrite& value) {
    for (UnsettledWrite& write : job.context.unsettled) {
        if (!is_write_of(write, value)) continue;
        if (write.is_a_change) {
            write.has_shown = true;
            write.until = may_undo_stops_until(job.context.map, write);
        }
        keep_only_for_stops(write);
    }
}

void abandon_settling(WriteJob& job, const ValueWrite& value) {
    const TimePoint until = job.context.now() + settle_time(job.context.map, job.point_of(value));
    for (UnsettledWrite& write : job.context.unsettled) {
        if (write.point == value.point) keep_only_for_stops(write);
    }
    job.context.unsettled.push_back(
        {.point = value.point, .words = value.old_words, .until = until, .sent_words = value.sent_words});
    keep_only_for_stops(job.context.unsettled.back());
}

TimePoint contested_until(const WriteJob& job, const ValueWrite& value) {
    TimePoint until = job.context.earlier_writes.unsettled_until;
    for (const UnsettledWrite& earlier : job.context.unsettled) {
        if (earlier.concerns_only_stops && !job.request.is_safe) continue;
        if (contradicts(job, earlier, value)) until = std::max(until, earlier.until);
    }
    return until;
}

TimePoint all_settled_at(const DeviceContext& context) {
    TimePoint until = context.earlier_writes.unsettled_until;
    for (const UnsettledWrite& write : context.unsettled) until = std::max(until, write.until);
    return until;
}

Task<> pause_between_read_backs(WriteJob& job, TimePoint latest) {
    const TimePoint next = std::min(latest, job.context.now() + read_back_interval);
    while (job.context.now() < next && !job.owner.is_in_the_way && !job.context.line.has_given_up()) {
        co_await job.context.changed.wait(next);
    }
}

Task<> read_back_until_settled(WriteJob& job, ValueWrites values) {
    while (true) {
        const TimePoint asked = job.context.now();
        co_await read_back(job, values);
        std::erase_if(values, [&](const ValueWrite* value) { return !may_still_show(job, *value, asked); });
        if (values.empty()) co_return;

        const TimePoint last_chance = std::ranges::max(values, {}, &ValueWrite::settles_by)->settles_by;
        co_await pause_between_read_backs(job, last_chance);
        for (ValueWrite* value : values) value->after.reset();
        if (job.owner.is_in_the_way) co_return;
    }
}

Task<> wait_for_earlier_changes(WriteJob& job, ValueWrites values) {
    if (job.request.is_safe) co_return;
    co_await wait_for_unknown_stops(job, values);
    const auto would_be_undone = [&](PointIndex earlier) {
        return std::ranges::any_of(
            values, [&](const ValueWrite* value) { return writes_back(job, *value, job.context.map.points[earlier]); });
    };
    const auto is_guard_input = [&](PointIndex earlier) {
        return std::ranges::any_of(values, [&](const ValueWrite* value) {
            return std::ranges::count(guard_inputs(job.context.map, value->point, false), earlier) > 0;
        });
    };
    ValueWrites own = job.all_values();
    std::erase_if(own, [&](const ValueWrite* value) {
        return !value->may_have_changed || !(would_be_undone(value->point) || is_guard_input(value->point));
    });
    co_await read_back_until_settled(job, own);

    const TimePoint now = job.context.now();
    const auto shares = [&](const ValueWrite* value) { return model::shares_its_write(job.point_of(*value)); };
    TimePoint settled_at = now;
    if (std::ranges::any_of(values, shares)) settled_at = std::max(now, job.context.earlier_writes.unsettled_until);
    for (const UnsettledWrite& earlier : job.context.unsettled) {
        if (!earlier.concerns_only_stops && would_be_undone(earlier.point))
            settled_at = std::max(settled_at, earlier.until);
    }
    if (settled_at == now) co_return;
    job.guards_are_fresh = false;
    co_await job.context.sleep_for(std::min(settled_at, job.owner.deadline()) - now, job.owner);
}

}  // namespace rtu2mqtt::device
