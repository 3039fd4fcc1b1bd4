#include "cli/run.hpp"

#include "bridge/daemon.hpp"
#include "bridge/logging.hpp"

namespace rtu2mqtt::cli {

ExitStatus run(const RunOptions& options) {
    bridge::start_logging(options.log_level);
    return bridge::run_daemon(options.config, options.trace) ? ExitStatus::done : ExitStatus::bad_configuration;
}

}  // namespace rtu2mqtt::cli
