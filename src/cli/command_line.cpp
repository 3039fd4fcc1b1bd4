// The only file that sees CLI11, which is slow to compile: each command takes a plain struct of options.
#include "cli/command_line.hpp"

#include <CLI/CLI.hpp>

namespace rtu2mqtt::cli {

ExitStatus run_command_line(int argc, char** argv) {
    CLI::App app{"Bridges Modbus instruments to MQTT.", "rtu2mqtt"};
    app.set_version_flag("--version", "rtu2mqtt " RTU2MQTT_VERSION);
    app.require_subcommand(1);

    ExitStatus status = ExitStatus::done;

    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? ExitStatus::done : ExitStatus::wrong_usage;
    }
    return status;
}

}  // namespace rtu2mqtt::cli
