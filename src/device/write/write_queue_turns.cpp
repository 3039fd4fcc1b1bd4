// The queue as its line sees it: which command may start, when it expires, and its end.
#include <algorithm>
#include <chrono>
#include <ranges>

#include "device/write/superseding.hpp"
#include "device/write/write_queue_change.hpp"

namespace rtu2mqtt::device {

using model::CommandResult;
using model::Status;

namespace {

constexpr Duration longest_pause_in_a_flood = std::chrono::seconds{1};
/// An earlier write may still undo the safe value, so the next must not wait longer than a read-back would.
constexpr Duration longest_pause_while_watching = std::chrono::milliseconds{200};

bool is_read_back(const model::ValueOutcome& value) {
    return model::is_known(value.after) && value.after == value.wanted;
}

bool is_safe_entry(const WriteQueue::Entry& entry) { return entry->request.is_safe; }

/// What a `write_interval` applies to: a point, or a field at one index of a record.
std::string write_interval_key(const WriteRequest& request, const RequestedValue& value) {
    std::string key = request.command.record + '/' + request.map->points[value.point].name;
    for (const RequestedValue& selector : request.index) key += '/' + selector.payload;
    return key;
}

}  // namespace

void WriteQueue::connect(const model::DeviceState& device, std::function<void()> wake) {
    const std::scoped_lock lock{mutex_};
    wakers_[&device] = std::move(wake);
    suspended_because_.clear();
}

void WriteQueue::suspend(const model::DeviceState& device, const std::string& reason) {
    const Change change{*this};
    if (&device != device_.get()) return;
    suspended_because_ = reason;
    end_repeats({reason});
    refuse_commands(reason);
}

void WriteQueue::disconnect(const model::DeviceState& device) {
    const std::scoped_lock lock{mutex_};
    wakers_.erase(&device);
}

void WriteQueue::refuse_overdue(TimePoint now) {
    const model::DeviceSpec& spec = device_->spec();
    for (const Entry& entry : entries_) {
        if (!is_waiting(entry) || entry->request.is_safe) continue;
        if (entry->expires == model::never) entry->expires = std::max(now, expiry_paused_until_) + spec.command_expiry;
        if (const auto refusal = entry->group ? entry->group->refusal() : std::nullopt) {
            entry->refusal = refusal;
        } else if (entry->expires <= now) {
            entry->refusal = {Status::rejected, "the command expired after waiting " +
                                                    model::to_text(spec.command_expiry) + " for its turn"};
        } else if (end_of_write_interval(entry->request) >= entry->expires && entry != entries_.back()) {
            // It would only hold up those behind it.
            entry->refusal = {Status::rejected,
                              "the command would expire before the point's write_interval has passed; send it later"};
        }
    }
}

WriteQueue::Entry WriteQueue::take(const model::DeviceState& device, TimePoint now, TimePoint safe_due_by,
                                   bool may_start_command) {
    Change change{*this};
    if (&device != device_.get()) return nullptr;
    refuse_overdue(now);
    repeats_.end_those_over(now);
    change.remove_refused();
    add_due_repeats(now);

    auto next = std::ranges::find_if(entries_, [&](const Entry& entry) {
        return entry->request.is_safe && is_waiting(entry) && entry->not_before <= safe_due_by &&
               !is_being_written(*entry);
    });
    if (next == entries_.end()) {
        if (!may_start_command || entries_.empty() || std::ranges::any_of(entries_, is_safe_entry)) return nullptr;
        next = entries_.begin();
        if (!is_waiting(*next) || end_of_write_interval((*next)->request) > now) return nullptr;
    }
    (*next)->started_at = now;
    return *next;
}

TimePoint WriteQueue::next_event(TimePoint now) const {
    const std::scoped_lock lock{mutex_};
    TimePoint next = repeats_.next_event(now);
    for (const Entry& entry : entries_) {
        if (!is_waiting(entry)) continue;
        for (const TimePoint time : {entry->expires, entry->not_before, end_of_write_interval(entry->request)}) {
            if (time > now) next = std::min(next, time);
        }
    }
    return next;
}

std::optional<std::string> WriteQueue::reason_to_cancel(const QueuedWrite& entry, bool has_written) const {
    const std::scoped_lock lock{mutex_};
    if (entry.request.is_safe) return std::nullopt;
    if (entry.is_overtaken) return "a safe value arrived and ended the command";
    const bool must_end = entry.refusal && (!has_written || entry.is_interrupted);
    return must_end ? std::optional{entry.refusal->reason} : std::nullopt;
}

bool WriteQueue::has_come_again(const QueuedWrite& entry) const {
    const std::scoped_lock lock{mutex_};
    return entry.request.is_safe && entry.is_overtaken;
}

bool WriteQueue::has_waiting_command() const {
    const std::scoped_lock lock{mutex_};
    return std::ranges::any_of(entries_,
                               [](const Entry& entry) { return is_waiting(entry) && !is_list_read(entry->request); });
}

bool WriteQueue::has_safe_value(const model::DeviceState& device, TimePoint due_by) const {
    const std::scoped_lock lock{mutex_};
    return &device == device_.get() && std::ranges::any_of(entries_, [&](const Entry& entry) {
        return entry->request.is_safe && entry->not_before <= due_by;
    });
}

void WriteQueue::put_back(const Entry& entry) {
    const Change change{*this};
    entry->started_at.reset();
    entry->is_overtaken = false;
    check_safe_value_again(*entry);
    change.wake();
}

void WriteQueue::finish(const Entry& entry, CommandResult result, TimePoint now) {
    {
        const Change change{*this};
        entries_.remove(entry);
        const WriteRequest& request = entry->request;
        if (!entry->is_repeated_value) {
            repeats_.note_command(request, result.status, entry->repeats_ended, now);
        } else if (!entry->repeats_ended) {
            repeats_.end_those_over(now);
            repeats_.note_repeat(request, result.status, result.reason);
        }
        std::erase_if(write_interval_ends_, [now](const auto& end) { return end.second <= now; });
        const bool was_sent = !request.command.dry_run && result.status != Status::rejected &&
                              result.status != Status::unchanged && result.status != Status::superseded;
        for (const WriteRequest& part : request.each_entry()) {
            for (const RequestedValue& value : part.values) {
                const Duration interval = part.map->points[value.point].writing.interval;
                if (was_sent && interval > Duration{})
                    write_interval_ends_[write_interval_key(part, value)] = now + interval;
            }
        }

        // A flood of one safe value, which the device has just shown, must leave half of the wire to the polls.
        const bool is_confirmed = result.status == Status::ok;
        const bool is_shown = is_confirmed || std::ranges::all_of(result.values, is_read_back);
        const Duration pause =
            std::min(now - *entry->started_at, is_confirmed ? longest_pause_in_a_flood : longest_pause_while_watching);
        for (const Entry& later : entries_) {
            const bool is_same = request.is_safe && later->request.is_safe && covers(request, later->request);
            if (is_same && is_shown) later->not_before = now + pause;
        }
        change.wake();
    }
    give_result(*entry, std::move(result));
}

void WriteQueue::note_unsettled(TimePoint until) {
    const std::scoped_lock lock{mutex_};
    unsettled_until_ = until;
}

TimePoint WriteQueue::unsettled_until() const {
    const std::scoped_lock lock{mutex_};
    return unsettled_until_;
}

TimePoint WriteQueue::served_since(TimePoint now) {
    const std::scoped_lock lock{mutex_};
    if (!served_since_) served_since_ = now;
    return *served_since_;
}

void WriteQueue::pause_expiry(TimePoint now, Duration time) {
    const std::scoped_lock lock{mutex_};
    expiry_paused_until_ = now + time;
    for (const Entry& entry : entries_) {
        if (is_waiting(entry) && entry->expires != model::never && !entry->is_repeated_value) entry->expires += time;
    }
}

bool WriteQueue::is_being_written(const QueuedWrite& safe) const {
    return std::ranges::any_of(entries_, [&](const Entry& other) {
        return other->started_at && other->request.is_safe && covers(other->request, safe.request);
    });
}

TimePoint WriteQueue::end_of_write_interval(const WriteRequest& request) const {
    TimePoint latest = TimePoint::min();
    for (const WriteRequest& part : request.each_entry()) {
        for (const RequestedValue& value : part.values) {
            const auto found = write_interval_ends_.find(write_interval_key(part, value));
            if (found != write_interval_ends_.end()) latest = std::max(latest, found->second);
        }
    }
    return latest;
}

}  // namespace rtu2mqtt::device
