#pragma once

#include <string>

#include "cli/exit_status.hpp"

namespace rtu2mqtt::cli {

struct CheckOptions {
    std::string config{};
    bool json = false;
};

/// `rtu2mqtt check`: opens no port and no connection.
ExitStatus check_site(const CheckOptions& options);

}  // namespace rtu2mqtt::cli
