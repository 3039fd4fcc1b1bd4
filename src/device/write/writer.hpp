#pragma once

#include "device/write/write_job.hpp"

namespace rtu2mqtt::device {

/// Carries out one command: reads what the guards need, writes, reads back, and says what became of it.
Task<model::CommandResult> carry_out(WriteJob& job);

// Its parts.

/// Logs in if the device needs that, and passes the guards.
Task<Attempt> prepare_job(WriteJob& job);

/// One attempt, from the guards to the last write.
Task<Attempt> check_and_send(WriteJob& job);

Task<model::CommandResult> set_safe_values(WriteJob& job);

/// Passes the guards, and gives the frames that would be sent.
Task<model::CommandResult> dry_run(WriteJob& job);

}  // namespace rtu2mqtt::device
