#pragma once

#include <list>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "bus/agenda.hpp"
#include "device/order.hpp"

namespace rtu2mqtt::device {

using model::Duration;
using model::TimePoint;

struct WaitingOrder {
    Order order;
    OnResult on_result;
    /// Set once the frame that was in flight at its arrival has ended. Never for a safe value.
    std::optional<TimePoint> expires{};
};

/// The orders that wait for one device. Those that it drops are given their result here.
class OrderQueue {
public:
    explicit OrderQueue(const model::DeviceSpec& device) : device_{device} {}

    void add(WaitingOrder waiting);

    /// For an order that was taken, and had to give way to a safe one before it wrote anything.
    void put_back(WaitingOrder waiting);

    /// Safe values first; then the oldest whose rate limits allow it. Only plain settings overtake each other.
    std::optional<WaitingOrder> take(TimePoint now, bool only_safe);

    /// Starts the wait of new orders, and rejects those that have waited too long.
    void expire(TimePoint now);

    /// The coming `time` does not count as waiting.
    void excuse(TimePoint now, Duration time);

    void note_written(const Order& order, TimePoint now);
    void reject_all(const std::string& reason, bool spare_safe);

    [[nodiscard]] bool has_safe() const { return !orders_.empty() && orders_.front().order.is_safe; }
    [[nodiscard]] TimePoint next_expiry() const;
    /// When a rate limit next lets a waiting order go.
    [[nodiscard]] TimePoint next_release(TimePoint now) const;

private:
    /// A point, and for a record's field the index.
    using Cell = std::pair<model::PointIndex, std::string>;

    template <typename Test>
    void drop_if(const Test& test, model::Status status, const std::string& reason);
    void finish(const WaitingOrder& waiting, model::Status status, const std::string& reason) const;
    void note_sequence(const Order& order);
    [[nodiscard]] bool is_overtaken(const Order& order) const;
    [[nodiscard]] bool replaces(const Order& newer, const Order& older) const;
    [[nodiscard]] TimePoint released_at(const Order& order) const;

    const model::DeviceSpec& device_;
    std::list<WaitingOrder> orders_;
    std::map<Cell, TimePoint> resting_until_;
    std::map<model::PointIndex, std::uint64_t> latest_sequence_;
    TimePoint excused_until_{};
};

}  // namespace rtu2mqtt::device
