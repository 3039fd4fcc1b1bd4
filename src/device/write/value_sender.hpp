#pragma once

#include "device/write/write_job.hpp"

namespace rtu2mqtt::device {

/// Sends the job's values, in their edit sessions where they have them, and stops at the first that does not get
/// through. Each value notes how far it came. No value of several words is left half written if that can be helped.
Task<Attempt> send_values(WriteJob& job);

}  // namespace rtu2mqtt::device
