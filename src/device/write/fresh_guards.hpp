#pragma once

#include "device/write/write_job.hpp"

// Guards hold at the moment of each write: what they depend on is read from the device directly before it.
namespace rtu2mqtt::device {

/// A read is too old for a guard when the line has done other things for this long since.
constexpr Duration longest_wait_after_read = std::chrono::seconds{1};

/// How often a read that has become too old is made again.
constexpr int most_fresh_reads = 3;

/// Reads, checks the whole command, and fills in the job's index and values.
Task<Attempt> pass_guards(WriteJob& job);

/// Checks some values once more, unless that has just been done. True when the last request was a read for it.
/// Within an open edit session it reads only what the edit cannot change.
Task<tl::expected<bool, WriteError>> pass_guards_again(WriteJob& job, ValueWrites values, bool is_in_session);

/// Notes what the device holds before the job, and which values it therefore need not be sent.
Task<Attempt> compare_with_device(WriteJob& job);

}  // namespace rtu2mqtt::device
