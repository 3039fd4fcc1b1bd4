#include "device/order_queue.hpp"

#include <algorithm>
#include <vector>

namespace rtu2mqtt::device {

using model::PointIndex;
using model::Status;

namespace {

constexpr std::size_t most_waiting = 64;
constexpr const char* newer_value_came = "a newer value arrived while it waited";

const Wish* wish_for(const Order& order, PointIndex point) {
    const auto found = std::ranges::find(order.wishes, point, &Wish::point);
    return found == order.wishes.end() ? nullptr : &*found;
}

bool share_a_point(const Order& one, const Order& other) {
    return std::ranges::any_of(one.wishes, [&](const Wish& wish) { return wish_for(other, wish.point) != nullptr; });
}

/// Its own points, and for a safe order those that the map says it cancels.
std::vector<PointIndex> points_claimed_by(const model::DeviceMap& map, const Order& order) {
    std::vector<PointIndex> points;
    for (const Wish& wish : order.wishes) {
        points.push_back(wish.point);
        const auto& cancels = map.points[wish.point].writing.cancels;
        if (order.is_safe) points.insert(points.end(), cancels.begin(), cancels.end());
    }
    return points;
}

/// Whether it is all the same when it is written: it starts, stops and resets nothing, and gives no point its meaning.
bool is_plain(const model::DeviceMap& map, const Order& order) {
    return std::ranges::none_of(order.wishes, [&](const Wish& wish) {
        const model::Point& point = map.points[wish.point];
        return point.access == model::Access::write || point.writing.safe || point.writing.resets_others ||
               !point.dependents.empty() || !point.limits_of.empty();
    });
}

std::string index_text(const Order& order) {
    std::string text;
    for (const Wish& selector : order.index) text += selector.payload + ' ';
    return text;
}

}  // namespace

template <typename Test>
void OrderQueue::drop_if(const Test& test, Status status, const std::string& reason) {
    for (auto next = orders_.begin(); next != orders_.end();) {
        if (test(*next)) {
            finish(*next, status, reason);
            next = orders_.erase(next);
        } else {
            ++next;
        }
    }
}

void OrderQueue::add(WaitingOrder waiting) {
    const Order& order = waiting.order;
    if (is_overtaken(order)) {
        finish(waiting, Status::superseded, newer_value_came);
        return;
    }
    drop_if([&](const WaitingOrder& older) { return replaces(order, older.order); }, Status::superseded,
            order.is_safe ? "the safe value arrived while it waited" : newer_value_came);
    if (orders_.size() >= most_waiting && !order.is_safe) {
        finish(waiting, Status::rejected, "too many commands are waiting for this device; send fewer");
        return;
    }

    if (!order.command.dry_run && !order.looks_bad) note_sequence(order);
    const auto first_ordinary =
        std::ranges::find_if(orders_, [](const WaitingOrder& other) { return !other.order.is_safe; });
    orders_.insert(order.is_safe ? first_ordinary : orders_.end(), std::move(waiting));
}

void OrderQueue::put_back(WaitingOrder waiting) {
    if (std::ranges::any_of(orders_, [&](const WaitingOrder& newer) { return replaces(newer.order, waiting.order); })) {
        finish(waiting, Status::superseded, newer_value_came);
        return;
    }
    orders_.insert(std::ranges::find_if(orders_, [](const WaitingOrder& other) { return !other.order.is_safe; }),
                   std::move(waiting));
}

std::optional<WaitingOrder> OrderQueue::take(TimePoint now, bool only_safe) {
    expire(now);
    for (auto next = orders_.begin(); next != orders_.end(); ++next) {
        if (!next->order.is_safe) {
            if (only_safe) break;
            const auto comes_first = [&](const WaitingOrder& older) {
                return share_a_point(older.order, next->order) || !is_plain(*device_.map, older.order) ||
                       !is_plain(*device_.map, next->order);
            };
            if (released_at(next->order) > now || std::any_of(orders_.begin(), next, comes_first)) continue;
        }
        WaitingOrder taken = std::move(*next);
        orders_.erase(next);
        return taken;
    }
    return std::nullopt;
}

void OrderQueue::expire(TimePoint now) {
    for (WaitingOrder& waiting : orders_) {
        if (waiting.expires || waiting.order.is_safe) continue;
        waiting.expires = std::max(now, excused_until_) + device_.command_expiry;
    }
    if (next_expiry() > now) return;
    drop_if([now](const WaitingOrder& waiting) { return waiting.expires.value_or(bus::never) <= now; },
            Status::rejected, "it expired after waiting " + model::to_text(device_.command_expiry) + " for its turn");
}

void OrderQueue::excuse(TimePoint now, Duration time) {
    excused_until_ = now + time;
    for (WaitingOrder& waiting : orders_) {
        if (waiting.expires) *waiting.expires += time;
    }
}

void OrderQueue::note_written(const Order& order, TimePoint now) {
    note_sequence(order);
    std::erase_if(resting_until_, [now](const auto& cell) { return cell.second <= now; });
    for (const Wish& wish : order.wishes) {
        const Duration interval = device_.map->points[wish.point].writing.interval;
        if (interval > Duration{}) resting_until_[{wish.point, index_text(order)}] = now + interval;
    }
}

void OrderQueue::reject_all(const std::string& reason, bool spare_safe) {
    drop_if([&](const WaitingOrder& waiting) { return !(spare_safe && waiting.order.is_safe); }, Status::rejected,
            reason);
}

TimePoint OrderQueue::next_expiry() const {
    TimePoint next = bus::never;
    for (const WaitingOrder& waiting : orders_) next = std::min(next, waiting.expires.value_or(bus::never));
    return next;
}

TimePoint OrderQueue::next_release(TimePoint now) const {
    TimePoint next = bus::never;
    for (const WaitingOrder& waiting : orders_) {
        if (const TimePoint released = released_at(waiting.order); released > now) next = std::min(next, released);
    }
    return next;
}

void OrderQueue::finish(const WaitingOrder& waiting, Status status, const std::string& reason) const {
    waiting.on_result(result_of(waiting.order.command, device_.map.get(), status, reason));
}

void OrderQueue::note_sequence(const Order& order) {
    if (order.record) return;
    for (const PointIndex point : points_claimed_by(*device_.map, order)) {
        latest_sequence_[point] = std::max(latest_sequence_[point], order.command.sequence);
    }
}

// A group's command reaches the queue only after all members have been checked, so a later one can get here first.
bool OrderQueue::is_overtaken(const Order& order) const {
    return std::ranges::any_of(order.wishes, [&](const Wish& wish) {
        const auto latest = latest_sequence_.find(wish.point);
        return latest != latest_sequence_.end() && latest->second > order.command.sequence;
    });
}

bool OrderQueue::replaces(const Order& newer, const Order& older) const {
    if (newer.record || older.record || (newer.command.dry_run && !older.command.dry_run)) return false;
    if (newer.looks_bad || newer.command.sequence < older.command.sequence) return false;
    if (newer.is_safe && older.is_safe) {
        return std::ranges::all_of(older.wishes,
                                   [&](const Wish& wish) { return wish_for(newer, wish.point) != nullptr; });
    }
    if (newer.is_safe) {
        return std::ranges::any_of(points_claimed_by(*device_.map, newer),
                                   [&](PointIndex point) { return wish_for(older, point) != nullptr; });
    }
    // A stop is never lost, an action is not a value, and the same value again may be meant, as for a watchdog.
    return !older.is_safe && std::ranges::all_of(older.wishes, [&](const Wish& wish) {
        const model::Point& point = device_.map->points[wish.point];
        const Wish* instead = wish_for(newer, wish.point);
        return instead != nullptr && point.access != model::Access::write &&
               (instead->payload != wish.payload || point.writing.interval > Duration{});
    });
}

TimePoint OrderQueue::released_at(const Order& order) const {
    TimePoint released = TimePoint::min();
    for (const Wish& wish : order.wishes) {
        const auto resting = resting_until_.find({wish.point, index_text(order)});
        if (resting != resting_until_.end()) released = std::max(released, resting->second);
    }
    return released;
}

}  // namespace rtu2mqtt::device
