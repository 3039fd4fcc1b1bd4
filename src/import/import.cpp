#include "import/import.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "config/map/blocks.hpp"
#include "config/map_library.hpp"
#include "import/formats/formats.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::importer {
namespace {

using config::Problem;
using config::Problems;

/// `grose_l1` for "Größe (L1)".
std::string slug_of(std::string_view title) {
    constexpr std::size_t longest_slug = 56;
    constexpr std::string_view accented = "äöüÄÖÜßáàâåéèêëíîóôøúùñçµ";
    constexpr std::string_view plain = "aouaousaaaaeeeeiiooouuncu";
    const std::string lower = model::lower_case(title);
    std::string slug;
    for (std::size_t place = 0; place < lower.size() && slug.size() < longest_slug; ++place) {
        const std::size_t accent = place + 1 < lower.size() ? accented.find(lower.substr(place, 2)) : 1;
        if (accent != std::string_view::npos && accent % 2 == 0) {
            slug += plain[accent / 2];
            ++place;
        } else if (lower[place] != '_' && config::is_name(lower.substr(place, 1))) {
            slug += lower[place];
        } else if (!slug.empty() && slug.back() != '_') {
            slug += '_';
        }
    }
    if (slug.ends_with('_')) slug.pop_back();
    return slug.empty() ? "point" : slug;
}

/// Writes a draft as YAML. It tries each point on the real loader, so the map is sure to load.
class MapWriter {
public:
    MapWriter(MapDraft draft, const std::string& name) : draft_{std::move(draft)} {
        head_ = fmt::format("name: {}\n", yaml_text(name));
        if (!draft_.modbus.empty()) head_ += fmt::format("modbus: {}\n", flow_mapping(draft_.modbus));
        head_ += "points:\n";
    }

    tl::expected<ImportedMap, ImportFailure> write() && {
        for (DraftPoint& point : draft_.points) {
            if (make_loadable(point)) add(std::move(point));
        }
        const Problems remaining =
            points_.empty() ? Problems{{draft_.file, 0, "nothing in it makes a point"}} : allow_overlaps();
        std::ranges::stable_sort(draft_.notes, {}, &Problem::line);
        if (!remaining.empty()) {
            draft_.notes.insert(draft_.notes.end(), remaining.begin(), remaining.end());
            return tl::make_unexpected(ImportFailure{std::move(draft_.notes)});
        }
        return ImportedMap{text(), points_.size(), std::move(draft_.notes)};
    }

private:
    /// Drops the keys that the loader refuses, as long as the value that is read stays the same.
    bool make_loadable(DraftPoint& point) {
        constexpr auto dispensable = "device_class state_class precision icon unit interval access min max enum";
        while (true) {
            const auto loaded = config::parse_map(head_ + "  it: " + flow_mapping(point.keys));
            if (loaded) return true;
            const std::string& reason = loaded.error().front().message;
            const std::string key = reason.substr(0, reason.find(':'));
            const std::string cause = reason.substr(0, reason.find(';'));
            if (!model::is_listed(key, dispensable) || !erase_key(point, key)) {
                draft_.leave_out(point.line, point.title, cause);
                return false;
            }
            const bool loses_guard = (key == "min" || key == "max" || key == "enum") && erase_key(point, "access");
            draft_.note(point.line, fmt::format("'{}' is {}without its {}", model::printable(point.title),
                                                loses_guard ? "read-only, " : "", cause));
        }
    }

    static bool erase_key(DraftPoint& point, const std::string& key) {
        return std::erase_if(point.keys, [&](const auto& entry) { return entry.first == key; }) != 0;
    }

    void add(DraftPoint point) {
        const std::string slug = slug_of(point.title);
        std::string name = slug;
        for (int& count = repeats_[slug]; !taken_.insert(name).second;) name = fmt::format("{}_{}", slug, ++count + 1);
        if (point.title != config::title_from(name) && point.title != name)
            point.keys.emplace_back("name", yaml_text(point.title));
        points_.emplace_back(std::move(name), std::move(point));
    }

    /// Adds `overlaps` where the loader asks for it. Returns any other problem.
    Problems allow_overlaps() {
        const auto first_line = static_cast<int>(std::ranges::count(head_, '\n')) + 1;
        while (true) {
            const auto loaded = config::parse_map(text());
            if (loaded) return {};
            for (const Problem& problem : loaded.error()) {
                if (problem.line == 0 && loaded.error().size() > 1) continue;  // says only that there are more
                if (problem.line < first_line || problem.message.find(" overlaps ") == std::string::npos) {
                    return {{draft_.file, 0, "the map would not load: " + problem.message}};
                }
                DraftPoint& point = points_[static_cast<std::size_t>(problem.line - first_line)].second;
                point.keys.emplace_back("overlaps", "true");
                draft_.note(point.line, problem.message.substr(0, problem.message.find(';')) +
                                            "; both are kept, so check their addresses and types");
            }
        }
    }

    [[nodiscard]] std::string text() const {
        std::string text = head_;
        for (const auto& [name, point] : points_)
            text += fmt::format("  {}: {}\n", yaml_text(name), flow_mapping(point.keys));
        return text;
    }

    MapDraft draft_;
    std::string head_;
    std::vector<std::pair<std::string, DraftPoint>> points_;
    std::set<std::string> taken_{"polling", "ts", "seq"};
    std::map<std::string, int> repeats_;
};

config::Loaded<MapDraft> read_any_format(const Source& source) {
    for (const auto read : formats) {
        if (auto draft = read(source)) return std::move(*draft);
    }
    return config::refusal({source.file, 0,
                            "no header was found; a table needs columns such as Address and Name, separated by commas, "
                            "semicolons, tabs or |"});
}

}  // namespace

tl::expected<ImportedMap, ImportFailure> import_map(std::string_view text, const std::string& file,
                                                    const ImportFlags& flags) {
    auto draft = read_any_format({text, file, flags});
    if (!draft) return tl::make_unexpected(ImportFailure{draft.error()});
    if (!draft->questions.empty()) return tl::make_unexpected(ImportFailure{draft->questions, true});
    if (draft->points.size() > config::most_points_in_map) {
        return tl::make_unexpected(
            ImportFailure{{{file, 0, fmt::format("more than the limit of {} points", config::most_points_in_map)}}});
    }
    return MapWriter{std::move(*draft), flags.name.empty() ? "Imported instrument" : flags.name}.write();
}

}  // namespace rtu2mqtt::importer
