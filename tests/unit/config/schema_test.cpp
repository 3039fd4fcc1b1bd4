#include "config/schema.hpp"

#include <nlohmann/json.hpp>

#include "config/text_file.hpp"
#include "unit/config/helpers.hpp"

namespace rtu2mqtt::config {
namespace {

std::string source_file(const std::string& path) { return must(read_text_file(RTU2MQTT_SOURCE_DIR "/" + path)); }

/// The keys of the top level and of every definition.
std::vector<std::string> keys_in(const model::Json& schema) {
    const auto top = nlohmann::json::parse(schema.text());
    nlohmann::json properties = top.at("properties");
    for (const auto& definition : top.at("definitions")) {
        properties.update(definition.value("properties", nlohmann::json::object()));
    }
    std::vector<std::string> keys;
    for (const auto& property : properties.items()) keys.push_back(property.key());
    return keys;
}

TEST(Schemas, TheCommittedFilesAreThoseOfTheKeyTables) {
    constexpr const char* advice = "run: cmake --build build --target schemas";
    EXPECT_TRUE(source_file("schemas/site.schema.json") == site_schema().indented() + '\n') << advice;
    EXPECT_TRUE(source_file("schemas/map.schema.json") == map_schema().indented() + '\n') << advice;
}

TEST(Keys, AreAllInTheDocs) {
    const auto expect_on = [](const std::string& page, const std::string& key) {
        EXPECT_TRUE(page.find('`' + key + '`') != std::string::npos || page.find(key + ':') != std::string::npos)
            << key;
    };
    const std::string map_page = source_file("docs/map-reference.md");
    // A site's `points` and `modbus` take the keys of a map.
    const std::string site_pages = source_file("docs/site-file.md") + map_page;
    const std::vector<std::string> map_keys = keys_in(map_schema());
    const std::vector<std::string> site_keys = keys_in(site_schema());
    ASSERT_THAT(map_keys, testing::IsSupersetOf({"extends", "deadband", "stride"}));
    ASSERT_THAT(site_keys, testing::IsSupersetOf({"groups", "baud", "ca_file"}));
    for (const std::string& key : map_keys) expect_on(map_page, key);
    for (const std::string& key : site_keys) expect_on(site_pages, key);
}

TEST(Types, AreAllInTheDocs) {
    const std::string page = source_file("docs/map-reference.md");
    for (const std::string_view name : model::type_names) {
        EXPECT_THAT(page, testing::HasSubstr('`' + std::string{name} + '`'));
    }
}

}  // namespace
}  // namespace rtu2mqtt::config
