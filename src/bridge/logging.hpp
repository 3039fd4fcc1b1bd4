#pragma once

#include <string>

namespace rtu2mqtt::bridge {

/// Logs to standard error: with the time, or in the journal's form when that is where it leads.
/// `level` is `debug`, `info`, `warning` or `error`.
void start_logging(const std::string& level);

}  // namespace rtu2mqtt::bridge
