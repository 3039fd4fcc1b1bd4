#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/command.hpp"
#include "model/device_spec.hpp"

namespace rtu2mqtt::device {

/// A value for a point, as it was asked for.
struct RequestedValue {
    model::PointIndex point = 0;
    std::string payload;
};

/// A command whose points exist and may be written.
struct WriteRequest {
    model::Command command;
    std::shared_ptr<const model::DeviceMap> map;
    std::optional<std::size_t> record{};
    /// For a record's selectors, in the order in which they are written.
    std::vector<RequestedValue> index{};
    std::vector<RequestedValue> values{};
    /// Every value is its point's safe value.
    bool is_safe = false;

    [[nodiscard]] const RequestedValue* value_for(model::PointIndex point) const;
    [[nodiscard]] bool needs_session() const;
};

/// Is given a command's result, exactly once.
using OnResult = std::function<void(model::CommandResult)>;

/// A result that lists the command's values as they were asked for, where it is sure that they are no secret.
/// `map` is null for a target that does not exist.
model::CommandResult result_of(const model::Command& command, const model::DeviceMap* map, model::Status status,
                               std::string reason);

inline model::CommandResult result_of(const WriteRequest& request, model::Status status, std::string reason) {
    return result_of(request.command, request.map.get(), status, std::move(reason));
}

/// Finds a public point, or a part of the record if there is one.
std::optional<model::PointIndex> find_named(const model::DeviceMap& map, const std::string& record,
                                            const std::string& name);

/// What stands for a secret's value.
inline model::Value hidden() { return model::Text{"***"}; }

}  // namespace rtu2mqtt::device
