// The only file that sees CLI11, which is slow to compile: each command takes a plain struct of options.
#include "cli/command_line.hpp"

#include <CLI/CLI.hpp>

#include "cli/check.hpp"
#include "cli/load.hpp"
#include "cli/maps.hpp"

namespace rtu2mqtt::cli {
namespace {

void add_check(CLI::App& app, ExitStatus& status) {
    auto options = std::make_shared<CheckOptions>(CheckOptions{.config = default_site_file});
    CLI::App* command = app.add_subcommand("check", "Check a site file and its maps, and show each line's load");
    command->add_option("-c,--config", options->config, "The site file")->type_name("FILE")->capture_default_str();
    command->add_flag("--json", options->json, "Print the resolved site, with secrets masked");
    command->footer(R"(It opens no port and no connection. The exit status is 78 when there are mistakes.

Examples:
  rtu2mqtt check --config config.yaml
  rtu2mqtt check --config config.yaml --json)");
    command->callback([options, &status] { status = check_site(*options); });
}

void add_maps(CLI::App& app, ExitStatus& status) {
    auto options = std::make_shared<MapsOptions>();
    CLI::App* command = app.add_subcommand("maps", "List the device maps, or one map's options and points");
    command->add_option("name", options->name, "A map's name, or the path of a map file");
    command->add_option("-c,--config", options->config, "Search this site file's map_dirs too")->type_name("FILE");
    command->add_flag("--json", options->json, "Print JSON");
    command->footer(R"(Examples:
  rtu2mqtt maps
  rtu2mqtt maps my-meter --config config.yaml
  rtu2mqtt maps ./my-meter.yaml --json)");
    command->callback([options, &status] { status = show_maps(*options); });
}

}  // namespace

ExitStatus run_command_line(int argc, char** argv) {
    CLI::App app{"Bridges Modbus instruments to MQTT.", "rtu2mqtt"};
    app.set_version_flag("--version", "rtu2mqtt " RTU2MQTT_VERSION);
    app.require_subcommand(1);

    ExitStatus status = ExitStatus::done;
    add_check(app, status);
    add_maps(app, status);

    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? ExitStatus::done : ExitStatus::wrong_usage;
    }
    return status;
}

}  // namespace rtu2mqtt::cli
