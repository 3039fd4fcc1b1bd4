#pragma once

#include <span>
#include <vector>

#include "device/order.hpp"
#include "model/format.hpp"

// Everything that can refuse a command, apart from the queue's clock. No I/O.
namespace rtu2mqtt::device {

/// The guards that need nothing from the device. Any thread may call it.
model::Result<Order> screen(const model::Command& command, const model::DeviceSpec& device);

/// The points that must be read just before `judge`.
std::vector<model::PointIndex> points_to_judge_by(const model::DeviceMap& map, const Order& order);

/// A wish that has passed every guard.
struct Change {
    model::PointIndex point = 0;
    model::Setting setting;
    /// A safe value, or one that resets other settings.
    bool goes_first = false;
};

bool is_safe_value(const model::Point& point, const std::string& payload);

/// The guards that depend on the device's values. The wishes pass or fail as a whole.
/// Gives them in the order to write them: one in which the device's limits hold at every step, if there is one.
model::Result<std::vector<Change>> judge(const model::DeviceMap& map, std::span<const Wish> wishes,
                                         model::Values current, bool is_safe);

}  // namespace rtu2mqtt::device
