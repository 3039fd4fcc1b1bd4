#pragma once

#include <memory>
#include <span>

#include "cli/commissioning/findings.hpp"
#include "cli/commissioning/job.hpp"
#include "cli/commissioning/progress.hpp"

namespace rtu2mqtt::cli::commissioning {

struct SweepPlan {
    std::vector<std::uint8_t> addresses{};
    Duration timeout{};
    /// What is sent to an address, in this order, until one is answered.
    std::vector<modbus::Request> knocks{};
    std::span<const config::MapSummary> maps{};
};

/// A read of each kind of register. `thorough` is for devices that ignore what they do not like: it adds an echo,
/// an identification, and for each map a register that it lists.
std::vector<modbus::Request> knocks_for(std::span<const config::MapSummary> maps, bool thorough);

/// Adds to `findings` as it goes. It fails when no other baud rate or parity would do better.
std::unique_ptr<Job> make_sweep(bus::Line& line, const SweepPlan& plan, Progress& progress, Findings& findings);

}  // namespace rtu2mqtt::cli::commissioning
