#pragma once

#include "device/write/write_job.hpp"

// What a job's result says. Wherever a value can be read back, that decides, and not the device's reply.
namespace rtu2mqtt::device {

/// Whether the device is known to have taken the value.
bool is_taken(const WriteJob& job, const ValueWrite& value);

/// The result of a job that sets values. `sent` tells why it stopped early, if it did.
model::CommandResult conclude(const WriteJob& job, const Attempt& sent);

/// The job's values, under a status that the caller has settled.
model::CommandResult result_of(const WriteJob& job, model::Status status, std::string reason);

}  // namespace rtu2mqtt::device
