#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "config/reader.hpp"

namespace rtu2mqtt::config {

/// A map as it is written, with those that it extends.
struct MapSource {
    std::string id{};
    std::filesystem::path file{};
    /// The documents: first the map that extends no other, and last this one.
    std::vector<Node> layers{};
    /// All their keys merged, except `points`, `blocks` and `rules`.
    Node head{};
    std::size_t digest = 0;
};

/// Finds map files, and parses each once.
class MapSources {
public:
    /// Map files, of which each extends the next.
    using Chain = std::vector<std::filesystem::path>;

    MapSources(std::vector<std::filesystem::path> folders, Report& report);

    /// Sorted.
    [[nodiscard]] std::vector<std::string> names() const;

    // Each of these returns nothing when a mistake was reported.
    std::optional<MapSource> named(const Setting& name);
    std::optional<MapSource> from_file(const std::filesystem::path& file, const Chain& extending = {});
    /// The chain ends with the document's own file.
    std::optional<MapSource> from_document(const Node& document, const Chain& chain);

private:
    std::optional<std::filesystem::path> locate(const Setting& name, const Chain& extending) const;

    std::vector<std::filesystem::path> folders_;
    Report& report_;
    std::map<std::filesystem::path, std::optional<MapSource>> opened_;
};

}  // namespace rtu2mqtt::config
