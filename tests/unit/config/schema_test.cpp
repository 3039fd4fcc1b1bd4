#include <nlohmann/json.hpp>

#include "config/keys.hpp"
#include "config/reader.hpp"
#include "config/text_file.hpp"
#include "model/field.hpp"
#include "unit/config/helpers.hpp"

namespace rtu2mqtt::config {
namespace {

struct KeyList {
    /// `site` or `map`.
    std::string file;
    /// Empty for the top level.
    std::string definition;
    Names keys;
};

std::vector<KeyList> key_lists() {
    return {{"site", "", keys::site},
            {"site", "mqtt", keys::mqtt},
            {"site", "tls", keys::tls},
            {"site", "homeassistant", keys::homeassistant},
            {"site", "telemetry", keys::telemetry},
            {"site", "http", keys::http},
            {"site", "line", keys::line},
            {"site", "device", keys::device},
            {"map", "", keys::map},
            {"map", "modbus", keys::modbus},
            {"map", "option", keys::option},
            {"map", "block", keys::block},
            {"map", "point", keys::point},
            {"map", "case", keys::point_case},
            {"map", "access", keys::access},
            {"map", "session", keys::session},
            {"map", "step", keys::step},
            {"map", "record", keys::record},
            {"map", "identity", keys::identity},
            {"map", "fingerprint", keys::fingerprint},
            {"map", "supports", keys::supports}};
}

std::string source_file(const std::string& path) { return must(read_text_file(RTU2MQTT_SOURCE_DIR "/" + path)); }

nlohmann::json definition_in(const std::string& file, const std::string& name) {
    const auto schema = nlohmann::json::parse(source_file("schemas/" + file + ".schema.json"));
    return name.empty() ? schema : schema.at("definitions").at(name);
}

TEST(Schemas, HaveExactlyTheLoadersKeysEachWithADescription) {
    for (const auto& [file, name, keys] : key_lists()) {
        const nlohmann::json definition = definition_in(file, name);
        std::vector<std::string> listed;
        for (const auto& property : definition.at("properties").items()) {
            listed.push_back(property.key());
            EXPECT_TRUE(property.value().contains("description")) << property.key();
        }
        EXPECT_THAT(listed, testing::UnorderedElementsAreArray(keys)) << file << ' ' << name;
        EXPECT_FALSE(definition.at("additionalProperties").get<bool>());
    }
}

TEST(Schemas, ASitesOverridesAreAMapsKeysWithoutIfOption) {
    for (const char* name : {"point", "case", "modbus"}) {
        nlohmann::json in_map = definition_in("map", name);
        in_map.at("properties").erase("if_option");
        EXPECT_EQ(definition_in("site", name), in_map) << name;
    }
}

TEST(Schemas, OfferExactlyTheLoadersWords) {
    const std::vector<std::tuple<std::string, std::string, std::string, Names>> rows{
        {"site", "line", "protocol", choices::protocol},   {"site", "line", "parity", choices::parity},
        {"site", "line", "direction", choices::direction}, {"site", "telemetry", "enums", choices::telemetry_enums},
        {"map", "option", "type", choices::option_type},   {"map", "point", "table", choices::table},
        {"map", "point", "type", choices::type},           {"map", "point", "order", choices::order},
        {"map", "point", "byte", choices::byte},           {"map", "point", "charset", choices::charset},
        {"map", "point", "poll", choices::poll},           {"map", "point", "access", choices::access},
        {"map", "point", "category", choices::category},   {"map", "point", "state_class", choices::state_class}};
    for (const auto& [file, name, key, known] : rows) {
        const auto offered = definition_in(file, name).at("properties").at(key).at("anyOf").at(0).at("enum");
        EXPECT_THAT(offered.get<std::vector<std::string>>(), testing::ElementsAreArray(known)) << key;
    }
}

TEST(Keys, AreAllInTheDocs) {
    for (const auto& [file, name, keys] : key_lists()) {
        const std::string page = source_file(file == "site" ? "docs/site-file.md" : "docs/map-reference.md");
        for (const std::string_view key : keys) {
            const std::string word{key};
            EXPECT_TRUE(page.find('`' + word + '`') != std::string::npos || page.find(word + ':') != std::string::npos)
                << word;
        }
    }
}

TEST(Keys, WordsAreInTheOrderOfTheModelsEnums) {
    for (std::size_t place = 0; place < choices::type.size(); ++place) {
        EXPECT_EQ(to_text(static_cast<model::Type>(place)), choices::type.at(place));
    }
    for (std::size_t place = 0; place < choices::table.size(); ++place) {
        EXPECT_EQ(to_text(static_cast<model::Table>(place)), choices::table.at(place));
        EXPECT_EQ(to_text(static_cast<model::ByteOrder>(place)), choices::order.at(place));
    }
}

}  // namespace
}  // namespace rtu2mqtt::config
