#pragma once

#include <filesystem>
#include <iosfwd>
#include <span>
#include <string>
#include <vector>

#include "cli/commissioning/findings.hpp"

namespace rtu2mqtt::cli::commissioning {

struct ScanReport {
    /// One for each baud rate and parity that was tried.
    std::vector<Findings> sweeps{};
    model::Duration timeout{};
    std::span<const config::MapSummary> maps{};
    /// Those that were searched beside the installed ones.
    std::vector<std::filesystem::path> map_dirs{};
    bool is_complete = true;

    [[nodiscard]] std::size_t device_count() const;

    /// The first with the most devices. There must be a sweep.
    [[nodiscard]] const Findings& best_sweep() const;
};

/// What the user should know or try next, one thing each.
std::vector<std::string> scan_notes(const ScanReport& report);

void print_scan_report(std::ostream& out, const ScanReport& report);
std::string to_json(const ScanReport& report);

}  // namespace rtu2mqtt::cli::commissioning
