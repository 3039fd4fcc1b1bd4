#pragma once

#include <memory>

#include "commissioning/device_job.hpp"
#include "commissioning/write_report.hpp"

namespace rtu2mqtt::commissioning {

/// The guards that need nothing from the device. Without a site file, this makes the named points writable.
Result<device::WriteRequest> check_write(Target& target, const model::Command& command);

/// What the user must confirm before the write; empty when nothing.
std::string write_warning(const Target& target, const device::WriteRequest& write);

/// The descriptions of the dangerous points. They say what one must know next, such as when a value takes effect.
std::vector<std::string> notes_after_write(const model::DeviceMap& map, const device::WriteRequest& write);

/// Fills in the report. When the job fails instead, it has written no value.
std::unique_ptr<Job> make_value_write(bus::Line& line, const Target& target, const device::WriteRequest& write,
                                      WriteReport& report);

}  // namespace rtu2mqtt::commissioning
