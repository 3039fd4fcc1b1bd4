#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/exit_status.hpp"

namespace rtu2mqtt::cli {

struct SimulateOptions {
    std::string config;

    /// In place of a site file, one device on one line.
    std::string map;
    std::vector<std::string> map_options;
    int address = 1;
    int baud = 9600;
    std::string link;

    std::string reply_delay = "5ms";
    bool no_wire_time = false;
    std::vector<std::string> off;
    std::uint32_t seed = 1;
    std::string values = "plausible";
    std::optional<double> changing;
    std::vector<std::string> faults;
    double fault_rate = 0.05;
    std::string log;
};

/// Serves simulated instruments until SIGINT, SIGTERM or SIGHUP.
ExitStatus simulate(const SimulateOptions& options);

}  // namespace rtu2mqtt::cli
