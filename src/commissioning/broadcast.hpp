#pragma once

#include <memory>
#include <string>

#include "commissioning/device_job.hpp"
#include "commissioning/write_report.hpp"

// Giving a unit of unknown address a new one.
namespace rtu2mqtt::commissioning {

/// Every unit that hears a broadcast obeys it, so each on the line must take that register for its address.
Result<> must_allow_broadcast(const Target& target, const std::string& new_address);

/// Passes the guards that remain, none of which can ask the device.
Result<modbus::Request> broadcast_request(const model::DeviceMap& map, const device::WriteRequest& write);

/// The target's address must be 0. Fills in the report; when the job fails instead, it has sent nothing.
std::unique_ptr<Job> make_broadcast(bus::Line& line, const Target& target, const modbus::Request& request,
                                    WriteReport& report);

}  // namespace rtu2mqtt::commissioning
