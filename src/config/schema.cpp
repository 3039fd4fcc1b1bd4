#include "config/schema.hpp"

#include "config/map/map_keys.hpp"
#include "config/map/point_keys.hpp"
#include "config/site_keys.hpp"
#include "config/value_types.hpp"

namespace rtu2mqtt::config {
namespace {

/// The definitions that both schemas have. A placeholder is `${NAME}` in a site file, and `<NAME>` in a map.
Json shared_definitions(std::string_view placeholder_pattern) {
    using namespace takes;
    const ValueSchema placeholder = defined("placeholder");
    const ValueSchema yes_or_no{Json::verbatim(R"({"enum":["yes","no","on","off","true","false",0,1]})")};
    const ValueSchema number_as_text = matching(R"(^[-+]?(0[xX][0-9a-fA-F]+|[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?)$)");
    ValueSchema with_unit = matching(R"(^[0-9]*\.?[0-9]+ *(ms|s|sec|min|h)$)");
    with_unit.schema.add("examples", Json::array(words("200ms", "1s", "10min")));
    return Json::object({{"modbus", modbus_keys.schema()},
                         {"placeholder", matching(placeholder_pattern).schema},
                         {"text", json_type({"string", "number", "boolean"}).schema},
                         {"boolean", any_of({json_type({"boolean"}), yes_or_no, placeholder}).schema},
                         {"number", any_of({json_type({"number"}), number_as_text, placeholder}).schema},
                         {"duration", or_placeholder(with_unit).schema},
                         {"integer_as_text", or_placeholder(matching("^-?(0[xX][0-9a-fA-F]+|[0-9]+)$")).schema}});
}

/// Only a map has options, so a site's overrides cannot depend on one.
Json without_if_option(KeyList list) {
    std::erase_if(list.keys, [](const Key& key) { return key.name == "if_option"; });
    return list.schema();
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
    Json definitions = shared_definitions(R"(\$\{\w+\})");
    definitions.add("point", without_if_option(point_keys)).add("case", without_if_option(case_keys));
    return site_keys.schema(top).add("definitions", definitions);
}

Json map_schema() {
    Json top = heading("rtu2mqtt device map", "All that is particular to one instrument.");
    top.add("anyOf", takes::either_key("name", "extends"));
    Json definitions = shared_definitions("<[a-z0-9_.]+>");
    definitions.add("point", point_keys.schema()).add("case", case_keys.schema());
    definitions.add("block", block_keys.schema()).add("step", step_keys.schema());
    return map_keys.schema(top).add("definitions", definitions);
}

}  // namespace rtu2mqtt::config
