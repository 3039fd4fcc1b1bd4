#pragma once

#include "device/write/write_job.hpp"

// Commands for the entries of a record, which lie behind its selectors.
namespace rtu2mqtt::device {

/// Writes the job's index, without the first `unchanged` selectors.
Task<Attempt> select_record(WriteJob& job, std::size_t unchanged = 0);

/// No other command runs meanwhile, but someone at the device's panel can move a selector too.
Task<Attempt> confirm_selection(WriteJob& job);

/// The same, by the selectors as they were last read.
Attempt must_be_selected(const WriteJob& job);

/// Reads one entry, or the first ones of a list. It gives the device back after a few seconds, or as soon as another
/// command waits, so the result may have fewer entries than the list.
Task<model::CommandResult> get_entries(WriteJob& job);

/// Checks all entries of the list, then writes them in turn until one fails.
Task<model::CommandResult> set_entries(WriteJob& job);

}  // namespace rtu2mqtt::device
