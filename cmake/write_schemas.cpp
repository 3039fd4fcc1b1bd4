// Writes the JSON Schemas into the current folder, for the build target `schemas`.
#include <fstream>

#include "config/schema.hpp"

int main() {
    std::ofstream site{"site.schema.json"};
    std::ofstream map{"map.schema.json"};
    site << rtu2mqtt::config::site_schema().indented() << '\n' << std::flush;
    map << rtu2mqtt::config::map_schema().indented() << '\n' << std::flush;
    return site && map ? 0 : 1;
}
