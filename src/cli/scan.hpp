#pragma once

#include <string>
#include <vector>

#include "cli/commissioning/target_options.hpp"
#include "cli/exit_status.hpp"

namespace rtu2mqtt::cli {

struct ScanOptions {
    PortOptions line{};
    /// In place of the line's one baud rate and parity. Either may be `all`.
    std::vector<std::string> bauds{};
    std::vector<std::string> parities{};
    std::vector<std::string> addresses{"1-247"};
    std::vector<std::string> map_dirs{};
    bool thorough = false;
    bool json = false;
};

/// `rtu2mqtt scan`: only reads.
ExitStatus scan_line(const ScanOptions& options);

}  // namespace rtu2mqtt::cli
