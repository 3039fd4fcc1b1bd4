#pragma once

#include "device/write/write_job.hpp"

namespace rtu2mqtt::device {

/// Reads those of the values that have not been read since the job's last write, and notes whether the device holds
/// them.
Task<> read_back(WriteJob& job, ValueWrites values, Priority priority = Priority::command);

}  // namespace rtu2mqtt::device
