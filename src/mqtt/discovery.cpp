#include "mqtt/discovery.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <initializer_list>

#include "model/device_class.hpp"

namespace rtu2mqtt::mqtt {
namespace {

using model::Decimal;

constexpr std::size_t longest_state = 255;

std::string json_strings(const std::vector<std::string>& texts) {
    std::string json = "[";
    for (const auto& text : texts) json.append(json.size() == 1 ? "" : ",").append(model::json_string(text));
    return json + "]";
}

std::string availability_item(const std::string& topic) { return JsonObject{}.text("topic", topic).finish(); }

std::string device_identifier(const Topics& topics, std::string_view owner) { return object_id(topics.node(), owner); }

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

std::string limit_json(const Decimal& limit) {
    constexpr std::size_t most_digits = 25;
    return limit.text().size() <= most_digits ? limit.text() : fmt::format("{}", limit.to_double());
}

void add_unit(JsonObject& config, const model::Format& format) {
    config.text("device_class", format.device_class);
    config.text("unit_of_measurement", model::home_assistant_unit(format.device_class, format.unit));
}

void add_number_sensor(JsonObject& config, const model::Point& point, const model::Format& format) {
    add_unit(config, format);
    const auto& state_class = point.display.state_class;
    if (!state_class.empty() && model::state_class_fits(format.device_class, state_class)) {
        config.text("state_class", state_class);
    }
    if (point.display.precision) config.raw("suggested_display_precision", std::to_string(*point.display.precision));
}

void add_number_control(JsonObject& config, const model::Format& format, const Excess& excess) {
    add_unit(config, format);
    const Decimal step = std::max(format.step.value_or(finest_step()).abs(), finest_step());
    auto [low, high] = limits_of(format);
    const bool is_small = high - low <= step * Decimal{100};
    if (excess.number) {
        low = std::min(low, *excess.number);
        high = std::max(high, *excess.number);
    }
    if (high <= low) high = low + step;
    config.raw("min", limit_json(low)).raw("max", limit_json(high)).raw("step", limit_json(step));
    config.text("mode", is_small ? "slider" : "box");
}

std::vector<std::string> options_of(const model::Format& format, const Excess& excess) {
    std::vector<std::string> options;
    const auto add = [&](const std::string& option) {
        if (std::ranges::find(options, option) == options.end()) options.push_back(option);
    };
    if (format.labels) {
        for (const auto& label : *format.labels) add(state_payload(label));
    }
    std::ranges::for_each(excess.labels, add);
    return options;
}

/// A select takes `none` in any letter case for "unknown", so that label is shown in brackets.
void add_select(JsonObject& config, const model::Point& point, std::vector<std::string> options) {
    bool has_none = false;
    for (auto& option : options) {
        if (!model::equal_ignoring_case(option, "none")) continue;
        option = fmt::format("({})", option);
        has_none = true;
    }
    config.raw("options", json_strings(options));
    if (!has_none) return;
    config.text("command_template", "{{ value[1:-1] if value | lower == '(none)' else value }}");
    if (point.has_state()) {
        config.text("value_template",
                    "{{ '(' ~ value ~ ')' if value | lower == 'none' and value != 'None' else value }}");
    }
}

std::size_t text_capacity(const model::Point& point) {
    return std::size_t{point.field.length} * 2 - (point.field.terminated ? 1 : 0);
}

/// A text entity has no way to say "unknown", so its limits must let `None` through.
void add_text_control(JsonObject& config, const model::Point& point) {
    if (point.field.type == model::Type::date) {
        config.text("pattern", R"(^(\d{4}-\d{2}-\d{2}|None)$)").raw("max", "10");
    } else if (point.field.type == model::Type::time) {
        config.text("pattern", R"(^(\d{1,2}:\d{2}(:\d{2})?|None)$)").raw("max", "8");
    } else {
        const auto shortest = std::string_view{unknown_payload}.size();
        config.raw("max", std::to_string(std::clamp(text_capacity(point), shortest, longest_state)));
    }
}

void add_text(JsonObject& config, const model::Point& point, bool is_control) {
    if (is_control) add_text_control(config, point);
    if (!is_control && point.field.type == model::Type::date) config.text("device_class", "date");
    if (point.has_state() && text_capacity(point) > longest_state) config.text("value_template", "{{ value[:255] }}");
}

/// A map may name a binary sensor's class and a switch's, since the site decides which of them the point is.
void add_boolean_class(JsonObject& config, const model::Point& point, const model::Format& format, bool is_control) {
    auto names = point.cases.front().device_classes;
    if (!format.device_class.empty()) names.insert(names.begin(), format.device_class);
    const auto found = std::ranges::find_if(
        names, [&](const std::string& name) { return (name == "switch" || name == "outlet") == is_control; });
    if (found != names.end()) config.text("device_class", *found);
}

std::string_view category_of(const model::Point& point, bool is_control) {
    if (point.display.category == model::Category::primary) return "";
    return point.display.category == model::Category::config && is_control ? "config" : "diagnostic";
}

/// The text of a key's value in JSON without spaces, or nothing.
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

EntityOwner bridge_as_owner(const Topics& topics) {
    JsonObject device;
    device.raw("identifiers", json_strings({device_identifier(topics, bridge_owner_name)}));
    device.text("name", topics.base()).text("model", "rtu2mqtt").text("sw_version", RTU2MQTT_VERSION);
    return {std::string{bridge_owner_name}, fmt::format("[{}]", availability_item(topics.of_bridge("availability"))),
            device.finish()};
}

EntityOwner device_as_owner(const Topics& topics, const model::DeviceSpec& spec, const model::Identity& identity) {
    JsonObject device;
    device.raw("identifiers", json_strings({device_identifier(topics, spec.name)}));
    device.text("name", spec.title.empty() ? spec.name : spec.title).text("manufacturer", spec.map->manufacturer);
    device.text("model", identity.model.empty() ? spec.map->name : identity.model);
    device.text("serial_number", identity.serial).text("sw_version", identity.firmware);
    device.text("via_device", device_identifier(topics, bridge_owner_name));
    return {spec.name,
            fmt::format("[{},{}]", availability_item(topics.of_bridge("availability")),
                        availability_item(topics.of_device(spec.name, "availability"))),
            device.finish()};
}

std::string object_id(std::string_view owner, std::string_view entity) {
    return std::string{owner}.append("-").append(entity);
}

JsonObject begin_config(const Topics& topics, const EntityOwner& owner, std::string_view entity,
                        std::string_view title) {
    JsonObject config;
    config.text("name", title).text("unique_id", object_id(topics.node(), object_id(owner.name, entity)));
    config.raw("availability", owner.availability).raw("availability_mode", R"("all")").raw("device", owner.device);
    config.raw("origin", R"({"name":"rtu2mqtt","sw_version":")" RTU2MQTT_VERSION R"("})");
    return config;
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

std::string point_config(const Topics& topics, const EntityOwner& owner, const model::Point& point,
                         std::string_view platform, const model::Format& format, const Excess& excess) {
    const bool is_control = !platform.ends_with("sensor");
    auto config = begin_config(topics, owner, point.name, point.display.name.empty() ? point.name : point.display.name);
    if (point.has_state()) config.text("state_topic", topics.of_point(owner.name, point.name, "state"));
    if (is_control) config.text("command_topic", topics.of_point(owner.name, point.name, "set"));
    config.text("entity_category", category_of(point, is_control)).text("icon", point.display.icon);
    if (!point.display.enabled) config.raw("enabled_by_default", "false");

    switch (point.kind()) {
        case model::Kind::number:
            if (is_control) add_number_control(config, format, excess);
            if (!is_control) add_number_sensor(config, point, format);
            break;
        case model::Kind::label:
            if (auto options = options_of(format, excess); is_control) {
                add_select(config, point, std::move(options));
            } else if (!options.empty()) {
                config.text("device_class", "enum").raw("options", json_strings(options));
            }
            break;
        case model::Kind::boolean: add_boolean_class(config, point, format, is_control); break;
        case model::Kind::text: add_text(config, point, is_control); break;
        case model::Kind::button: config.text("device_class", format.device_class); break;
    }
    return config.finish();
}

std::string state_payload(const model::Value& value) {
    // `None` is taken: it means that the value is not known.
    const auto* label = std::get_if<model::Label>(&value);
    return label != nullptr && label->text == unknown_payload ? "none" : model::to_text(value);
}

ConfigDigest digest_of(std::string_view config) {
    return {hash_of_values(config, {R"("unit_of_measurement":)", R"("device_class":)", R"("options":)"}),
            hash_of_values(config, {R"("min":)", R"("max":)", R"("step":)"})};
}

}  // namespace rtu2mqtt::mqtt
