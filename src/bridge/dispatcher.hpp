#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "device/order.hpp"
#include "model/device_state.hpp"

namespace rtu2mqtt::bus {
class Line;
}

namespace rtu2mqtt::device {
class Device;
}

namespace rtu2mqtt::bridge {

/// The way to a device. It has no line while that is being replaced.
struct Route {
    std::shared_ptr<const model::DeviceState> state;
    bus::Line* line = nullptr;
    device::Device* device = nullptr;
};

using Routes = std::map<std::string, Route>;

/// Takes each command to its device's thread, and sees that it gets one result and one audit line.
/// Any thread may call it.
class Dispatcher {
public:
    explicit Dispatcher(device::OnResult on_result) : on_result_{std::move(on_result)} {}

    /// Once it returns, no line that is not among these is posted to.
    void set_routes(Routes routes, std::vector<model::GroupSpec> groups);

    void submit(model::Command command);

    /// Rejects every command that has not begun to write.
    void drop_waiting(const std::string& reason);

private:
    void deliver(const model::Command& command, std::uint64_t era, const device::OnResult& on_result);
    std::optional<model::CommandResult> post(const model::Command& command, std::uint64_t era,
                                             const device::OnResult& on_result);
    [[nodiscard]] bool is_safe_for_any(const model::Command& command, const std::vector<std::string>& members) const;
    void report(model::CommandResult result);

    device::OnResult on_result_;
    std::mutex mutex_;
    Routes routes_;
    std::vector<model::GroupSpec> groups_;
    std::uint64_t commands_ = 0;
    /// Rises with each `drop_waiting` and `set_routes`, which so reach a group's command between its check and its
    /// write.
    std::uint64_t era_ = 0;
    std::string era_ended_because_;
};

}  // namespace rtu2mqtt::bridge
