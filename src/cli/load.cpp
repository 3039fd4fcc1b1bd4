#include "cli/load.hpp"

#include <iostream>

namespace rtu2mqtt::cli {

void print_problems(const config::Problems& problems) { std::cerr << config::to_text(problems); }

void print_warnings(const config::Problems& warnings) {
    for (config::Problem warning : warnings) {
        warning.message = "warning: " + warning.message;
        std::cerr << config::to_text(warning) << '\n';
    }
}

std::optional<config::Site> load_site_or_report(const std::string& file) {
    auto site = config::load_site(file);
    if (site) return std::move(*site);
    print_problems(site.error());
    return std::nullopt;
}

}  // namespace rtu2mqtt::cli
