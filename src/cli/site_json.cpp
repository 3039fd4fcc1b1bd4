#include "cli/site_json.hpp"

namespace rtu2mqtt::cli {

std::string site_to_json(const config::Site& site) { return to_json(site).indented(); }
std::string map_to_json(const config::MapSummary& map) { return to_json(map).indented(); }

std::string map_list_to_json(std::span<const config::MapSummary> maps) {
    const auto summary = [](const config::MapSummary& map) {
        return model::Json::sparse_object({{"id", map.preview->id},
                                           {"name", map.preview->name},
                                           {"manufacturer", map.preview->manufacturer},
                                           {"description", map.preview->description},
                                           {"file", map.file.string()}});
    };
    return model::Json::array(maps, summary).indented();
}

}  // namespace rtu2mqtt::cli
