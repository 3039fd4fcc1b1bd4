#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "model/command.hpp"
#include "model/device_spec.hpp"

namespace rtu2mqtt::device {

/// A value for a point, as it was asked for.
struct Wish {
    model::PointIndex point = 0;
    std::string payload;
};

/// A command whose points exist and may be written.
struct Order {
    model::Command command;
    std::optional<std::size_t> record{};
    /// For a record's selectors, in the order in which they are written.
    std::vector<Wish> index{};
    std::vector<Wish> wishes{};
    /// Every value is its point's safe one.
    bool is_safe = false;
    /// By the device's last known values it will be rejected, so it takes no other order's place.
    bool looks_bad = false;
};

/// Is given a command's result, exactly once.
using OnResult = std::function<void(model::CommandResult)>;

/// A result that lists the command's values as they were asked for, where it is sure that they are no secret.
/// `map` is null for a target that does not exist.
model::CommandResult result_of(const model::Command& command, const model::DeviceMap* map, model::Status status,
                               std::string reason);

/// Finds a public point, or a part of the record if there is one.
std::optional<model::PointIndex> find_named(const model::DeviceMap& map, const std::string& record,
                                            const std::string& name);

/// What stands for a secret's value.
inline model::Value hidden() { return model::Text{"***"}; }

}  // namespace rtu2mqtt::device
