#pragma once

#include <string>

#include "cli/exit_status.hpp"

namespace rtu2mqtt::cli {

struct RunOptions {
    std::string config{};
    std::string log_level = "info";
    bool trace = false;
};

ExitStatus run(const RunOptions& options);

}  // namespace rtu2mqtt::cli
