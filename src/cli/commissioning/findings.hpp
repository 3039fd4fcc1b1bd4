#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "config/map_library.hpp"
#include "modbus/link_settings.hpp"

namespace rtu2mqtt::cli::commissioning {

struct FoundDevice {
    std::uint8_t address = 0;
    /// What showed that it is there: "FC03: exception 02 (illegal data address)".
    std::string answer{};
    model::Duration reply_time{};
    /// Its answer to FC43/14, if it has one.
    std::string identity{};
    /// All whose fingerprint it fits.
    std::vector<const config::MapSummary*> maps{};
};

/// What a sweep at one baud rate and parity has brought.
struct Findings {
    modbus::LinkSettings link{};
    std::vector<FoundDevice> devices{};

    /// Addresses whose replies failed their checksum every time.
    std::set<std::uint8_t> damaged{};
    /// Addresses that were heard out of turn, and then did not answer when asked.
    std::set<std::uint8_t> overheard{};
    /// Requests that were followed by bytes which are no frame.
    unsigned garbled = 0;
    /// Why the sweep could not be made, or not to its end.
    std::string obstacle{};
};

/// "9600 8N1"; empty for a network line.
inline std::string line_settings(const modbus::LinkSettings& link) {
    return link.is_serial() ? std::to_string(link.baud) + ' ' + modbus::character_format(link) : "";
}

}  // namespace rtu2mqtt::cli::commissioning
