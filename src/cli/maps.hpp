#pragma once

#include <string>

#include "cli/exit_status.hpp"

namespace rtu2mqtt::cli {

struct MapsOptions {
    /// Empty to list them all.
    std::string name{};
    /// A site file whose `map_dirs` are searched too.
    std::string config{};
    bool json = false;
};

/// `rtu2mqtt maps`
ExitStatus show_maps(const MapsOptions& options);

}  // namespace rtu2mqtt::cli
