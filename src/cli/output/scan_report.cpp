#include "cli/output/scan_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>

#include "cli/output/site_snippet.hpp"
#include "cli/output/table.hpp"
#include "config/keys.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli {
namespace {

using Notes = std::vector<std::string>;

std::int64_t milliseconds_in(model::Duration time) {
    return std::chrono::ceil<std::chrono::milliseconds>(time).count();
}

std::string addresses_text(const std::set<std::uint8_t>& addresses) {
    return fmt::format("address{} {}", addresses.size() == 1 ? "" : "es", fmt::join(addresses, ", "));
}

void note_troubles(Notes& notes, const commissioning::ScanResult& scan) {
    const auto add = [&](const std::string& note) {
        notes.push_back(fmt::format("On {}: {}.", modbus::describe(scan.link), note));
    };
    if (!scan.error.empty()) add(scan.error);
    if (!scan.damaged.empty()) {
        add(
            fmt::format("the replies of {} failed their checksum. Two devices may share an address; or check the "
                        "parity, the termination and the common wire",
                        addresses_text(scan.damaged)));
    }
    if (!scan.overheard.empty()) {
        add(fmt::format(
            "frames of {} were heard out of turn. Look for another master, or scan there with a longer --timeout",
            addresses_text(scan.overheard)));
    }
    if (scan.garbled > 0) {
        add(
            fmt::format("{} of the requests were followed by bytes that are no frame. The baud rate or parity may be "
                        "wrong, A and B swapped, or the line without bias resistors",
                        scan.garbled));
    }
}

void note_slow_maps(Notes& notes, const ScanReport& report) {
    // Only a map with more than the default timeout counts as slow.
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

/// What the user should know or try next.
Notes scan_notes(const ScanReport& report) {
    Notes notes;
    if (!report.is_complete) notes.emplace_back("The scan did not reach its end.");
    for (const commissioning::ScanResult& scan : report.scans) note_troubles(notes, scan);
    if (report.device_count() == 0 && report.is_complete) {
        notes.emplace_back(
            "Check the power, and try A and B the other way round. --baud all --parity all tries other line settings, "
            "and --thorough other requests.");
    }
    if (report.device_count() > 0 && report.device_count() > report.best_scan().devices.size()) {
        notes.push_back(
            fmt::format("Devices answered at several settings, and a line has only one. The site file is for {}; set "
                        "the others to that.",
                        line_settings(report.best_scan().link)));
    }
    note_slow_maps(notes, report);
    return notes;
}

}  // namespace

std::size_t ScanReport::device_count() const {
    std::size_t count = 0;
    for (const commissioning::ScanResult& scan : scans) count += scan.devices.size();
    return count;
}

const commissioning::ScanResult& ScanReport::best_scan() const {
    return *std::ranges::max_element(scans, {},
                                     [](const commissioning::ScanResult& scan) { return scan.devices.size(); });
}

std::string line_settings(const modbus::LinkSettings& link) {
    return link.is_serial() ? std::to_string(link.baud) + ' ' + modbus::character_format(link) : "";
}

void print_scan_report(std::ostream& out, const ScanReport& report) {
    constexpr std::size_t longest_note = 2000;
    Table table{{"ADDRESS", "LINE", "MAP", "REPLY", "ANSWER", "IDENTITY"}};
    for (const commissioning::ScanResult& scan : report.scans) {
        for (const commissioning::FoundDevice& device : scan.devices) {
            table.add({std::to_string(device.address), line_settings(scan.link),
                       device.maps.empty() ? "unknown" : fmt::to_string(fmt::join(map_names(device), " or ")),
                       fmt::format("{} ms", milliseconds_in(device.reply_time)), device.answer, device.identity});
        }
    }
    table.print(out);
    if (report.device_count() == 0) out << "No device was found.\n";
    for (const std::string& note : scan_notes(report)) out << '\n' << model::printable(note, longest_note) << '\n';
    if (report.device_count() > 0) out << '\n' << site_snippet(report.best_scan(), report.map_dirs);
}

model::Json to_json(const ScanReport& report) {
    using model::Json;
    Json devices = Json::array();
    for (const commissioning::ScanResult& scan : report.scans) {
        for (const commissioning::FoundDevice& device : scan.devices) {
            Json json = Json::object({{"address", device.address},
                                      {"maps", map_names(device)},
                                      {"answer", device.answer},
                                      {"reply_ms", milliseconds_in(device.reply_time)},
                                      {"identity", device.identity}});
            if (scan.link.is_serial()) {
                json.add("baud", scan.link.baud)
                    .add("parity", config::word_for(scan.link.parity, config::choices::parity));
            }
            devices.push_back(json);
        }
    }
    return Json::object({{"complete", report.is_complete},
                         {"devices", devices},
                         {"notes", scan_notes(report)},
                         {"site", devices.empty() ? Json{} : site_snippet(report.best_scan(), report.map_dirs)}});
}

}  // namespace rtu2mqtt::cli
