#pragma once

#include <memory>
#include <vector>

#include "device/write/write_queue.hpp"

namespace rtu2mqtt::bridge {

using Queues = std::vector<std::shared_ptr<device::WriteQueue>>;

/// Puts a command into the queue of its device, or of each member of its group, all at once, so that it keeps its
/// place.
///
/// Its safe values go in as commands of their own, which nothing else can hold up. The rest is written only when those
/// have succeeded and every member has passed the guards. `report` is given one result for each device, and then one
/// for the group if the target is one.
void enqueue(const model::Command& command, const Queues& queues, bool is_group, const device::OnResult& report);

}  // namespace rtu2mqtt::bridge
