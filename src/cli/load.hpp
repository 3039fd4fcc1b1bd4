#pragma once

#include <optional>
#include <string>

#include "config/site.hpp"

namespace rtu2mqtt::cli {

constexpr const char* default_site_file = "/etc/rtu2mqtt/config.yaml";

/// One a line, on standard error.
void print_problems(const config::Problems& problems);
void print_warnings(const config::Problems& warnings);

/// Nothing when it has printed the problems: the command then ends with `ExitStatus::bad_configuration`.
std::optional<config::Site> load_site_or_report(const std::string& file);

}  // namespace rtu2mqtt::cli
