#pragma once

#include <string>

#include "cli/commissioning/target_options.hpp"
#include "cli/exit_status.hpp"

namespace rtu2mqtt::cli {

struct ReadOptions {
    /// Its words are points and patterns, or a record's index.
    TargetOptions target{};
    std::string raw{};
    std::string record{};
    bool watch = false;
    std::string interval{};
    bool csv = false;
    bool json = false;
};

/// `rtu2mqtt read`
ExitStatus read_device(const ReadOptions& options);

}  // namespace rtu2mqtt::cli
