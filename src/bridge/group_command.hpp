#pragma once

#include <functional>
#include <string>
#include <vector>

#include "device/order.hpp"

namespace rtu2mqtt::bridge {

/// Hands a command to the device that it names. The result may come at once, or later on any thread.
using Deliver = std::function<void(const model::Command&, device::OnResult)>;

/// Checks a command on every member, and only if all pass writes it to each. A safe value goes to all unchecked.
/// `report` is given a result for each member, and then one for the group.
void command_group(const model::Command& command, const std::vector<std::string>& members, bool is_safe,
                   const Deliver& deliver, const device::OnResult& report);

}  // namespace rtu2mqtt::bridge
