#pragma once

#include <string>
#include <utility>
#include <vector>

#include "import/import.hpp"

namespace rtu2mqtt::importer {

/// The file to import.
struct Source {
    std::string_view text;
    std::string file;
    ImportFlags flags;
};

/// Keys of a map, with their values as YAML.
using DraftKeys = std::vector<std::pair<std::string, std::string>>;

struct DraftPoint {
    int line = 0;
    /// As the file calls it.
    std::string title{};
    DraftKeys keys{};
};

/// What was understood of a file, not yet checked as a map.
struct MapDraft {
    std::string file{};
    DraftKeys modbus{};
    std::vector<DraftPoint> points{};
    config::Problems notes{};
    /// One for each flag that is needed.
    config::Problems questions{};

    void note(int line, std::string message) { notes.push_back({file, line, std::move(message)}); }
    void leave_out(int line, const std::string& title, const std::string& reason);
    /// Asks for each flag only once.
    void ask(int line, std::string_view flag, const std::string& message);
};

/// Text from the file as a YAML scalar, quoted where that is needed.
std::string yaml_text(std::string_view text);

/// `{key: value, key: value}`
std::string flow_mapping(const DraftKeys& keys);

}  // namespace rtu2mqtt::importer
