#include "config/schema.hpp"

#include "config/map/map_keys.hpp"
#include "config/map/point_keys.hpp"
#include "config/site_keys.hpp"
#include "config/value_types.hpp"

namespace rtu2mqtt::config {
namespace {

enum class FileKind : std::uint8_t { site, map };

/// `schema`, with what it says about a mapping of these keys.
Json with_keys(Json schema, const KeyList& list, FileKind file) {
    Json properties = Json::object();
    Json required = Json::array();
    for (const Key& key : list.keys) {
        if (file == FileKind::site && key.name == "if_option") continue;
        // A description directly beside a `$ref` would be ignored.
        properties.add(key.name, Json::object({{"description", key.description}, {"allOf", std::vector{key.schema}}}));
        if (key.rules.required) required.push_back(key.name);
    }
    schema.add("type", required.empty() ? Json::array(words("object", "null")) : Json("object"));
    return schema.add("additionalProperties", false)
        .add_unless_empty("required", required)
        .add("properties", properties);
}

Json either_key(std::string_view first, std::string_view second) {
    return Json::array(std::array{first, second},
                       [](auto key) { return Json::object({{"required", std::vector{key}}}); });
}

Json schema_file(Json top, const KeyList& top_keys, const std::vector<KeyList>& lists, FileKind file) {
    using namespace takes;
    Json definitions = Json::object();
    for (const KeyList& each : lists) {
        Json definition = Json::object();
        if (each.definition == line_keys.definition) definition.add("oneOf", either_key("port", "host"));
        definitions.add(each.definition, with_keys(std::move(definition), each, file));
    }
    const ValueSchema placeholder = defined("placeholder");
    const ValueSchema yes_or_no{Json::verbatim(R"({"enum":["yes","no","on","off","true","false",0,1]})")};
    const ValueSchema number_as_text = matching(R"(^[-+]?(0[xX][0-9a-fA-F]+|[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?)$)");
    ValueSchema with_unit = matching(R"(^[0-9]*\.?[0-9]+ *(ms|s|sec|min|h)$)");
    with_unit.schema.add("examples", Json::array(words("200ms", "1s", "10min")));
    definitions.add("placeholder", matching(file == FileKind::site ? R"(\$\{\w+\})" : "<[a-z0-9_.]+>").schema)
        .add("text", json_type({"string", "number", "boolean"}).schema)
        .add("boolean", any_of({json_type({"boolean"}), yes_or_no, placeholder}).schema)
        .add("number", any_of({json_type({"number"}), number_as_text, placeholder}).schema)
        .add("duration", or_placeholder(with_unit).schema)
        .add("integer_as_text", or_placeholder(matching("^-?(0[xX][0-9a-fA-F]+|[0-9]+)$")).schema);
    return with_keys(std::move(top), top_keys, file).add("definitions", definitions);
}

Json heading(std::string_view title, std::string_view description) {
    return Json::object({{"$schema", "http://json-schema.org/draft-07/schema#"},
                         {"$comment", "Do not edit. The build target 'schemas' writes this file."},
                         {"title", title},
                         {"description", description}});
}

}  // namespace

Json site_schema() {
    Json top = heading("rtu2mqtt site file", "The broker, lines and devices of one bridge.");
    top.add("patternProperties", Json::verbatim(R"({"^x-":{"description":"Ignored: a place for YAML anchors."}})"));
    return schema_file(std::move(top), site_keys, site_definitions(), FileKind::site);
}

Json map_schema() {
    Json top = heading("rtu2mqtt device map", "All that is particular to one instrument.");
    top.add("anyOf", either_key("name", "extends"));
    return schema_file(std::move(top), map_keys, map_definitions(), FileKind::map);
}

}  // namespace rtu2mqtt::config
