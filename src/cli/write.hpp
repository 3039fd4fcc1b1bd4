#pragma once

#include <string>

#include "cli/commissioning/target_options.hpp"
#include "cli/exit_status.hpp"

namespace rtu2mqtt::cli {

struct WriteOptions {
    /// Its words are `POINT=VALUE`.
    TargetOptions target{};
    std::string record{};
    std::string assign_address{};
    bool dry_run = false;
    /// The answer to any question.
    bool yes = false;
    bool json = false;
};

/// `rtu2mqtt write`
ExitStatus write_device(const WriteOptions& options);

}  // namespace rtu2mqtt::cli
