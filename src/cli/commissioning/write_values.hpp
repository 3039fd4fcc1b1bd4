#pragma once

#include <memory>

#include "cli/commissioning/device_job.hpp"
#include "cli/commissioning/write_report.hpp"

namespace rtu2mqtt::cli::commissioning {

/// Fills in the report. When the job fails instead, it has written no value.
std::unique_ptr<Job> make_value_write(bus::Line& line, const Target& target, const device::Order& order,
                                      WriteReport& report);

}  // namespace rtu2mqtt::cli::commissioning
