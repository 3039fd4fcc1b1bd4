#pragma once

#include "cli/exit_status.hpp"

namespace rtu2mqtt::cli {

/// Parses the arguments and runs the command that they name.
ExitStatus run_command_line(int argc, char** argv);

}  // namespace rtu2mqtt::cli
