#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "commissioning/device_job.hpp"

// The two jobs of `write`: values, and an address by broadcast.
namespace rtu2mqtt::commissioning {

/// What became of a `write`.
struct WriteReport {
    model::CommandResult result{};
    bool is_dry_run = false;
    /// By the value's name.
    std::map<std::string, std::string> units{};
    /// What a dry run did send: the writes that opened and closed access, in hexadecimal.
    std::vector<std::string> access_frames{};
    /// Sentences for the user.
    std::vector<std::string> notes{};
};

/// The guards that need nothing from the device. Without a site file, this makes the named points writable.
Result<device::WriteRequest> check_write(Target& target, const model::Command& command);

/// What the user must confirm before the write; empty when nothing.
std::string write_warning(const Target& target, const device::WriteRequest& write);

/// The descriptions of the dangerous points. They say what one must know next, such as when a value takes effect.
std::vector<std::string> notes_after_write(const model::DeviceMap& map, const device::WriteRequest& write);

/// Fills in the report. When the job fails instead, it has written no value.
std::unique_ptr<Job> make_value_write(bus::Line& line, const Target& target, const device::WriteRequest& write,
                                      WriteReport& report);

// Giving a unit of unknown address a new one.

/// Every unit that hears a broadcast obeys it, so each on the line must take that register for its address.
Result<> must_allow_broadcast(const Target& target, const std::string& new_address);

/// Passes the guards that remain, none of which can ask the device.
Result<modbus::Request> broadcast_request(const model::DeviceMap& map, const device::WriteRequest& write);

/// The target's address must be 0. Fills in the report; when the job fails instead, it has sent nothing.
std::unique_ptr<Job> make_broadcast(bus::Line& line, const Target& target, const modbus::Request& request,
                                    WriteReport& report);

}  // namespace rtu2mqtt::commissioning
