#include "cli/commissioning/scan_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>

#include "cli/commissioning/output.hpp"
#include "cli/commissioning/site_snippet.hpp"
#include "cli/table.hpp"
#include "config/keys.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli::commissioning {
namespace {

using Notes = std::vector<std::string>;

std::int64_t milliseconds_in(model::Duration time) {
    return std::chrono::ceil<std::chrono::milliseconds>(time).count();
}

std::string addresses_text(const std::set<std::uint8_t>& addresses) {
    return fmt::format("address{} {}", addresses.size() == 1 ? "" : "es", fmt::join(addresses, ", "));
}

void note_troubles(Notes& notes, const Findings& sweep) {
    const auto add = [&](const std::string& note) {
        notes.push_back(fmt::format("On {}: {}.", modbus::describe(sweep.link), note));
    };
    if (!sweep.obstacle.empty()) add(sweep.obstacle);
    if (!sweep.damaged.empty()) {
        add(
            fmt::format("the replies of {} failed their checksum. Two devices may share an address; or check the "
                        "parity, the termination and the common wire",
                        addresses_text(sweep.damaged)));
    }
    if (!sweep.overheard.empty()) {
        add(fmt::format(
            "frames of {} were heard out of turn. Look for another master, or scan there with a longer --timeout",
            addresses_text(sweep.overheard)));
    }
    if (sweep.garbled > 0) {
        add(
            fmt::format("{} of the requests were followed by bytes that are no frame. The baud rate or parity may be "
                        "wrong, A and B swapped, or the line without bias resistors",
                        sweep.garbled));
    }
}

void note_slow_maps(Notes& notes, const ScanReport& report) {
    // A map that keeps the default has made no claim to be slow.
    const model::Duration ordinary = std::max(report.timeout, model::ModbusRules{}.timeout);
    for (const config::MapSummary& summary : report.maps) {
        const model::DeviceMap& map = *summary.preview;
        if (map.modbus.timeout <= ordinary) continue;
        notes.push_back(
            fmt::format("A slow device needs a longer timeout than this scan's {}. For the {} ({}), add --timeout {} "
                        "and narrow --addresses.",
                        model::to_text(report.timeout), map.name, map.id, model::to_text(map.modbus.timeout)));
    }
}

}  // namespace

std::size_t ScanReport::device_count() const {
    std::size_t count = 0;
    for (const Findings& sweep : sweeps) count += sweep.devices.size();
    return count;
}

const Findings& ScanReport::best_sweep() const {
    return *std::ranges::max_element(sweeps, {}, [](const Findings& sweep) { return sweep.devices.size(); });
}

Notes scan_notes(const ScanReport& report) {
    Notes notes;
    if (!report.is_complete) notes.emplace_back("The scan did not reach its end.");
    for (const Findings& sweep : report.sweeps) note_troubles(notes, sweep);
    if (report.device_count() == 0 && report.is_complete) {
        notes.emplace_back(
            "Check the power, and try A and B the other way round. --baud all --parity all tries other line settings, "
            "and --thorough other requests.");
    }
    if (report.device_count() > 0 && report.device_count() > report.best_sweep().devices.size()) {
        notes.push_back(
            fmt::format("Devices answered at several settings, and a line has only one. The site file is for {}; set "
                        "the others to that.",
                        line_settings(report.best_sweep().link)));
    }
    note_slow_maps(notes, report);
    return notes;
}

void print_scan_report(std::ostream& out, const ScanReport& report) {
    constexpr std::size_t longest_note = 2000;
    Table table{{"ADDRESS", "LINE", "MAP", "REPLY", "ANSWER", "IDENTITY"}};
    for (const Findings& sweep : report.sweeps) {
        for (const FoundDevice& device : sweep.devices) {
            table.add({std::to_string(device.address), line_settings(sweep.link),
                       device.maps.empty() ? "unknown" : fmt::to_string(fmt::join(map_names(device), " or ")),
                       fmt::format("{} ms", milliseconds_in(device.reply_time)), device.answer, device.identity});
        }
    }
    table.print(out);
    if (report.device_count() == 0) out << "No device was found.\n";
    for (const std::string& note : scan_notes(report)) out << '\n' << model::printable(note, longest_note) << '\n';
    if (report.device_count() > 0) out << '\n' << site_snippet(report.best_sweep(), report.map_dirs);
}

std::string to_json(const ScanReport& report) {
    using model::json_string;
    std::vector<std::string> devices;
    for (const Findings& sweep : report.sweeps) {
        for (const FoundDevice& device : sweep.devices) {
            JsonMembers members{{"address", std::to_string(device.address)},
                                {"maps", json_strings(map_names(device))},
                                {"answer", json_string(device.answer)},
                                {"reply_ms", std::to_string(milliseconds_in(device.reply_time))},
                                {"identity", json_string(device.identity)}};
            if (sweep.link.is_serial()) {
                members.emplace_back("baud", std::to_string(sweep.link.baud));
                members.emplace_back("parity",
                                     json_string(config::word_for(sweep.link.parity, config::choices::parity)));
            }
            devices.push_back(json_object(members));
        }
    }
    return json_object(
        {{"complete", report.is_complete ? "true" : "false"},
         {"devices", json_array(devices)},
         {"notes", json_strings(scan_notes(report))},
         {"site", devices.empty() ? "null" : json_string(site_snippet(report.best_sweep(), report.map_dirs))}});
}

}  // namespace rtu2mqtt::cli::commissioning
