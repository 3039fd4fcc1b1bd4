#include "cli/check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "cli/load.hpp"
#include "cli/site_json.hpp"
#include "cli/table.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli {
namespace {

void print_devices(const config::LineSpec& line) {
    Table table{{"DEVICE", "ADDRESS", "MAP", "POINTS", "WRITABLE"}};
    for (const model::DeviceSpec& device : line.devices) {
        const auto writable =
            std::ranges::count(device.writable_points, true) + std::ranges::count(device.writable_records, true);
        table.add({device.name, std::to_string(device.address), device.map->id,
                   std::to_string(std::ranges::count(device.map->points, model::Role::ordinary, &model::Point::role)),
                   writable == 0 ? "none" : std::to_string(writable)});
    }
    table.print(std::cout, "  ");
}

}  // namespace

ExitStatus check_site(const CheckOptions& options) {
    const auto site = load_site_or_report(options.config);
    if (!site) return ExitStatus::bad_configuration;
    if (options.json) {
        std::cout << site_to_json(*site) << '\n';
    } else {
        for (const config::LineSpec& line : site->lines) {
            std::cout << fmt::format("Line {}: {}\n\n", line.name, model::printable(describe(line.link), 400));
            print_devices(line);
            std::cout << '\n';
        }
        std::cout << options.config << " is valid.\n";
    }
    std::cout.flush();
    print_warnings(site->warnings);
    return ExitStatus::done;
}

}  // namespace rtu2mqtt::cli
