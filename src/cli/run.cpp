#include "bridge/daemon.hpp"
#include "bridge/logging.hpp"
#include "cli/commands.hpp"

namespace rtu2mqtt::cli {

Checked<> run(const RunOptions& options) {
    bridge::start_logging(options.log_level);
    return bridge::run_daemon(options.config, options.trace) ? Checked<>{} : bad_configuration({});
}

}  // namespace rtu2mqtt::cli
