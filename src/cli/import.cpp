#include "cli/import.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <iostream>
#include <system_error>

#include "cli/load.hpp"
#include "config/text_file.hpp"
#include "model/result.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli {
namespace {

/// Never replaces a file: it may be a map that someone has worked on since.
model::Result<> write_new_file(const std::string& file, const std::string& text) {
    std::FILE* stream = std::fopen(file.c_str(), "wx");
    if (stream == nullptr) {
        return model::failure(errno == EEXIST ? "it exists already; remove it, or choose another name"
                                              : std::generic_category().message(errno));
    }
    const bool is_written = std::fwrite(text.data(), 1, text.size(), stream) == text.size();
    if (std::fclose(stream) == 0 && is_written) return {};
    const int cause = errno;
    std::remove(file.c_str());
    return model::failure(std::generic_category().message(cause));
}

std::string import_to_json(const config::ImportedMap& map) {
    std::vector<std::string> notes;
    notes.reserve(map.notes.size());
    for (const config::Problem& note : map.notes) {
        notes.push_back(fmt::format(R"({{"line": {}, "message": {}}})", note.line, model::json_string(note.message)));
    }
    return fmt::format(R"({{"points": {}, "map": {}, "notes": [{}]}})", map.points, model::json_string(map.text),
                       fmt::join(notes, ", "));
}

}  // namespace

ExitStatus import_file(const ImportOptions& options) {
    const auto text = config::read_text_file(options.file);
    if (!text) {
        print_problems(text.error());
        return ExitStatus::failed;
    }
    const auto map = config::import_map(*text, options.file, options.choices);
    if (!map) {
        print_problems(map.error().problems);
        return map.error().needs_flags ? ExitStatus::wrong_usage : ExitStatus::failed;
    }
    if (const auto written = options.output.empty() ? model::Result<>{} : write_new_file(options.output, map->text);
        !written) {
        std::cerr << fmt::format("{}: cannot be written: {}\n", options.output, written.error());
        return ExitStatus::failed;
    }
    if (options.json) {
        std::cout << import_to_json(*map) << '\n';
    } else {
        if (options.output.empty()) std::cout << map->text << std::flush;
        print_problems(map->notes);
        std::cerr << fmt::format("Points: {}. Notes: {}.\n", map->points, map->notes.size());
    }
    return std::cout.flush() ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace rtu2mqtt::cli
