#pragma once

#include <string>

#include "cli/exit_status.hpp"
#include "config/import/import.hpp"

namespace rtu2mqtt::cli {

struct ImportOptions {
    std::string file{};
    /// Empty for standard output.
    std::string output{};
    config::ImportChoices choices{};
    bool json = false;
};

/// `rtu2mqtt import`
ExitStatus import_file(const ImportOptions& options);

}  // namespace rtu2mqtt::cli
