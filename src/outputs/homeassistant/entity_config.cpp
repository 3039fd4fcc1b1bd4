#include "outputs/homeassistant/entity_config.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <initializer_list>

#include "model/device_class.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::outputs::homeassistant {
namespace {

using model::Decimal;

constexpr std::size_t longest_state = 255;

std::string object_id(std::string_view owner, std::string_view entity) {
    return std::string{owner}.append("-").append(entity);
}

Json availability_item(const std::string& topic) { return Json::object({{"topic", topic}}); }

std::string device_identifier(const TopicNames& names, std::string_view owner) {
    return object_id(names.node(), owner);
}

const Decimal& finest_step() {
    static const Decimal step = *Decimal::parse("0.001");
    return step;
}

/// Home Assistant's default limits are 0 and 100, so a number without limits is given wide ones.
model::Range limits_of(const model::Format& format) {
    static const Decimal wide{1'000'000'000'000};
    static const Decimal absurd = *Decimal::parse("1e20");
    const auto limit_or = [](const std::optional<model::Limit>& limit, const Decimal& otherwise) {
        return limit && limit->value.abs() < absurd ? limit->value : otherwise;
    };
    return {limit_or(format.min, Decimal{0} - wide), limit_or(format.max, wide)};
}

Json limit_json(const Decimal& limit) {
    constexpr std::size_t most_digits = 25;
    return limit.text().size() <= most_digits ? Json{limit} : Json::verbatim(fmt::format("{}", limit.to_double()));
}

void add_unit(Json& config, const model::Format& format) {
    config.add_unless_empty("device_class", format.device_class);
    config.add_unless_empty("unit_of_measurement", model::home_assistant_unit(format.device_class, format.unit));
}

void add_number_sensor(Json& config, const model::Point& point, const model::Format& format) {
    add_unit(config, format);
    const auto& state_class = point.display.state_class;
    if (!state_class.empty() && model::state_class_fits(format.device_class, state_class)) {
        config.add_unless_empty("state_class", state_class);
    }
    config.add_unless_empty("suggested_display_precision", point.display.precision);
}

void add_number_control(Json& config, const model::Format& format, const ExtraValues& extra) {
    add_unit(config, format);
    const Decimal step = std::max(format.step.value_or(finest_step()).abs(), finest_step());
    auto [low, high] = limits_of(format);
    const bool is_small = high - low <= step * Decimal{100};
    if (extra.number) {
        low = std::min(low, *extra.number);
        high = std::max(high, *extra.number);
    }
    if (high <= low) high = low + step;
    config.add("min", limit_json(low)).add("max", limit_json(high)).add("step", limit_json(step));
    config.add_unless_empty("mode", is_small ? "slider" : "box");
}

std::vector<std::string> options_of(const model::Format& format, const ExtraValues& extra) {
    std::vector<std::string> options;
    const auto add = [&](const std::string& option) {
        if (std::ranges::find(options, option) == options.end()) options.push_back(option);
    };
    if (format.labels) {
        for (const auto& label : *format.labels) add(topics::state_payload(label));
    }
    std::ranges::for_each(extra.labels, add);
    return options;
}

/// A select takes `none` in any letter case for "unknown", so that label is shown in brackets.
void add_select(Json& config, const model::Point& point, std::vector<std::string> options) {
    bool has_none = false;
    for (auto& option : options) {
        if (!model::equal_ignoring_case(option, "none")) continue;
        option = fmt::format("({})", option);
        has_none = true;
    }
    config.add("options", options);
    if (!has_none) return;
    config.add("command_template", "{{ value[1:-1] if value | lower == '(none)' else value }}");
    if (point.has_state()) {
        config.add_unless_empty("value_template",
                                "{{ '(' ~ value ~ ')' if value | lower == 'none' and value != 'None' else value }}");
    }
}

std::size_t text_capacity(const model::Point& point) {
    return std::size_t{point.field.length} * 2 - (point.field.terminated ? 1 : 0);
}

/// A text entity has no way to say "unknown", so its limits must let `None` through.
void add_text_control(Json& config, const model::Point& point) {
    if (point.field.type == model::Type::date) {
        config.add_unless_empty("pattern", R"(^(\d{4}-\d{2}-\d{2}|None)$)").add("max", 10);
    } else if (point.field.type == model::Type::time) {
        config.add_unless_empty("pattern", R"(^(\d{1,2}:\d{2}(:\d{2})?|None)$)").add("max", 8);
    } else {
        const auto shortest = std::string_view{topics::unknown_payload}.size();
        config.add("max", std::clamp(text_capacity(point), shortest, longest_state));
    }
}

void add_text(Json& config, const model::Point& point, bool is_control) {
    if (is_control) add_text_control(config, point);
    if (!is_control && point.field.type == model::Type::date) config.add("device_class", "date");
    if (point.has_state() && text_capacity(point) > longest_state) config.add("value_template", "{{ value[:255] }}");
}

/// A map may name a binary sensor's class and a switch's, since the site decides which of them the point is.
void add_boolean_class(Json& config, const model::Point& point, const model::Format& format, bool is_control) {
    auto names = point.cases.front().device_classes;
    if (!format.device_class.empty()) names.insert(names.begin(), format.device_class);
    const auto found = std::ranges::find_if(
        names, [&](const std::string& name) { return (name == "switch" || name == "outlet") == is_control; });
    if (found != names.end()) config.add_unless_empty("device_class", *found);
}

std::string_view category_of(const model::Point& point, bool is_control) {
    if (point.display.category == model::Category::primary) return "";
    return point.display.category == model::Category::config && is_control ? "config" : "diagnostic";
}

/// The text of a key's value in a config, or nothing. Every config passes through here, so it is not parsed whole.
std::string_view value_text(std::string_view json, std::string_view quoted_key) {
    const auto found = json.find(quoted_key);
    if (found == std::string_view::npos) return {};
    json.remove_prefix(found + quoted_key.size());
    bool in_string = false;
    bool in_array = false;
    for (std::size_t at = 0; at < json.size(); ++at) {
        const char letter = json[at];
        if (letter == '\\') ++at;
        if (letter == '"') in_string = !in_string;
        if (in_string) continue;
        if (letter == '[' || letter == ']') in_array = letter == '[';
        if (!in_array && (letter == ',' || letter == '}')) return json.substr(0, at);
    }
    return json;
}

std::size_t hash_of_values(std::string_view json, std::initializer_list<std::string_view> quoted_keys) {
    std::size_t hash = 0;
    for (const auto key : quoted_keys) hash = hash * 31 + std::hash<std::string_view>{}(value_text(json, key));
    return hash;
}

}  // namespace

EntityOwner bridge_as_owner(const TopicNames& names) {
    return {std::string{bridge_owner_name}, Json::array().push_back(availability_item(names.of_bridge("availability"))),
            Json::object({{"identifiers", std::vector{device_identifier(names, bridge_owner_name)}},
                          {"name", names.base()},
                          {"model", "rtu2mqtt"},
                          {"sw_version", RTU2MQTT_VERSION}})};
}

EntityOwner device_as_owner(const TopicNames& names, const model::DeviceSpec& spec, const model::Identity& identity) {
    const std::array availability{names.of_bridge("availability"), names.of_device(spec.name, "availability")};
    return {spec.name, Json::array(availability, availability_item),
            Json::sparse_object({{"identifiers", std::vector{device_identifier(names, spec.name)}},
                                 {"name", spec.title.empty() ? spec.name : spec.title},
                                 {"manufacturer", spec.map->manufacturer},
                                 {"model", identity.model.empty() ? spec.map->name : identity.model},
                                 {"serial_number", identity.serial},
                                 {"sw_version", identity.firmware},
                                 {"via_device", device_identifier(names, bridge_owner_name)}})};
}

std::string ConfigSender::topic(std::string_view platform, std::string_view object) const {
    return fmt::format("{}/{}/{}/{}/config", prefix, platform, publisher.names().node(), object);
}

void ConfigSender::send(std::string_view platform, const EntityOwner& owner, std::string_view entity,
                        std::string config) const {
    publisher.outbox().retain(topic(platform, object_id(owner.name, entity)), std::move(config));
}

Json begin_config(const TopicNames& names, const EntityOwner& owner, std::string_view entity, std::string_view title) {
    static const Json origin = Json::object({{"name", "rtu2mqtt"}, {"sw_version", RTU2MQTT_VERSION}});
    return Json::object({{"name", title},
                         {"unique_id", object_id(names.node(), object_id(owner.name, entity))},
                         {"availability", owner.availability},
                         {"availability_mode", "all"},
                         {"device", owner.device},
                         {"origin", origin}});
}

std::string_view platform_of(const model::DeviceSpec& spec, model::PointIndex index) {
    const auto& point = spec.map->points[index];
    if (!point.is_public() || point.secret) return {};
    const bool is_control =
        point.access != model::Access::read && index < spec.writable_points.size() && spec.writable_points[index];
    if (!is_control) {
        if (!point.has_state()) return {};
        return point.kind() == model::Kind::boolean ? "binary_sensor" : "sensor";
    }
    switch (point.kind()) {
        case model::Kind::number: return "number";
        case model::Kind::boolean: return "switch";
        case model::Kind::label: return "select";
        case model::Kind::text: return "text";
        case model::Kind::button: return "button";
    }
    return {};
}

bool exceeds(std::string_view platform, const model::Format& format, const model::Value& value) {
    if (std::holds_alternative<model::Label>(value)) return model::is_unlisted(format, value);
    const auto* number = std::get_if<Decimal>(&value);
    return number != nullptr && platform == "number" && !limits_of(format).contains(*number);
}

std::string point_config(const TopicNames& names, const EntityOwner& owner, const model::Point& point,
                         std::string_view platform, const model::Format& format, const ExtraValues& extra) {
    const bool is_control = !platform.ends_with("sensor");
    auto config = begin_config(names, owner, point.name, point.display.name.empty() ? point.name : point.display.name);
    if (point.has_state()) config.add_unless_empty("state_topic", names.of_point(owner.name, point.name, "state"));
    if (is_control) config.add_unless_empty("command_topic", names.of_point(owner.name, point.name, "set"));
    config.add_unless_empty("entity_category", category_of(point, is_control))
        .add_unless_empty("icon", point.display.icon);
    if (!point.display.enabled) config.add("enabled_by_default", false);

    switch (point.kind()) {
        case model::Kind::number:
            if (is_control) add_number_control(config, format, extra);
            if (!is_control) add_number_sensor(config, point, format);
            break;
        case model::Kind::label:
            if (auto options = options_of(format, extra); is_control) {
                add_select(config, point, std::move(options));
            } else if (!options.empty()) {
                config.add("device_class", "enum").add("options", options);
            }
            break;
        case model::Kind::boolean: add_boolean_class(config, point, format, is_control); break;
        case model::Kind::text: add_text(config, point, is_control); break;
        case model::Kind::button: config.add_unless_empty("device_class", format.device_class); break;
    }
    return config.text();
}

ConfigDigest digest_of(std::string_view config) {
    return {hash_of_values(config, {R"("unit_of_measurement":)", R"("device_class":)", R"("options":)"}),
            hash_of_values(config, {R"("min":)", R"("max":)", R"("step":)"})};
}

}  // namespace rtu2mqtt::outputs::homeassistant
