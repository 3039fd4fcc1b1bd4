#pragma once

#include <string>
#include <utility>
#include <vector>

#include "config/import/import.hpp"

namespace rtu2mqtt::config {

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
    Problems notes{};
    /// One for each flag that is needed.
    Problems questions{};

    void note(int line, std::string message) { notes.push_back({file, line, std::move(message)}); }
    void leave_out(int line, const std::string& title, const std::string& reason);
    void ask(int line, std::string_view flag, const std::string& message);
};

Loaded<MapDraft> draft_from_table(std::string_view text, const std::string& file, const ImportChoices& choices);
Loaded<MapDraft> draft_from_home_assistant(std::string_view text, const std::string& file,
                                           const ImportChoices& choices);

/// Someone's text as a YAML scalar that stays text in a map.
std::string yaml_text(std::string_view text);

}  // namespace rtu2mqtt::config
