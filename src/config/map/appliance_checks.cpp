// What Home Assistant takes of each type of appliance, and what keeps an appliance from starting something unasked.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "config/keys.hpp"
#include "config/map/appliance_keys.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::config {
namespace {

using model::Appliance;
using model::ApplianceType;
using model::Choice;
using model::ChoicePart;
using model::Choices;

/// What Home Assistant takes for one type of appliance. The words of a list are separated by spaces.
struct ApplianceRules {
    std::string_view keys;
    std::string_view required_keys{};
    std::string_view modes{};
    std::string_view device_classes{};
};

/// In the order of ApplianceType.
constexpr std::array<ApplianceRules, 5> appliance_rules{{
    {.keys = "temperature humidity setpoint modes actions fan_modes presets",
     .required_keys = "modes",
     .modes = "off heat cool heat_cool auto dry fan_only"},
    {.keys = "temperature setpoint modes",
     .required_keys = "modes",
     .modes = "off eco electric gas heat_pump high_demand performance"},
    {.keys = "modes speed presets", .required_keys = "modes", .modes = "on off"},
    {.keys = "device_class position setpoint states commands", .device_classes = "water gas"},
    {.keys = "device_class position setpoint states commands",
     .device_classes = "awning blind curtain damper door garage gate shade shutter window"},
}};

constexpr std::string_view action_words = "off idle heating cooling drying fan preheating defrosting";
constexpr std::string_view state_words = "open closed opening closing";
constexpr std::string_view command_words = "open close stop";

std::string with_commas(std::string_view listed) {
    return fmt::format("{}", fmt::join(model::split(listed, " "), ", "));
}

bool is_word_of(const std::string& word, std::string_view listed) {
    return model::is_name(word) && model::is_listed(word, listed);
}

void check_words(const Setting& table, const Choices& choices, std::string_view known) {
    for (const Choice& choice : choices) {
        if (is_word_of(choice.word, known)) continue;
        table.reject(
            fmt::format("Home Assistant does not know '{}' here; write each choice as WORD: {{POINT: VALUE}}, "
                        "with the words {}",
                        model::printable(choice.word), with_commas(known)));
    }
}

/// For the choices that Home Assistant shows as a state. It may set those again by itself, as when it restores a scene.
void check_shown_choices(const Setting& table, const Choices& choices, const model::DeviceMap& map) {
    for (const Choice& choice : choices) {
        const std::string word = model::printable(choice.word);
        if (choice.word.empty() || choice.word == "None") table.reject("a word cannot be empty or 'None'");
        const auto is_read = [&](const ChoicePart& part) { return map.points[part.point].has_state(); };
        const bool is_always_in_force = choices.size() == 1 && choice.parts.empty();
        if (!is_always_in_force && std::ranges::none_of(choice.parts, is_read)) {
            table.reject(
                fmt::format("'{}' needs a point that is read, so that the bridge can tell when it is active", word));
        }
        for (const auto& [index, values] : choice.parts) {
            const model::Point& point = map.points[index];
            if (point.has_state()) continue;
            if (model::equal_ignoring_case(point.writing.safe.value_or(""), model::to_text(values.front()))) continue;
            table.reject(
                fmt::format("'{}' would start the action {}; only its safe value is allowed here", word, point.name));
        }
    }
}

/// A command writes its points in the order of their addresses, except that what starts something goes last.
void check_order_of_writes(const Setting& table, const Choices& choices, const model::DeviceMap& map) {
    for (const auto& [word, parts] : choices) {
        std::vector<std::string> written;
        bool has_order = word == "off" || word == "stop";
        for (const ChoicePart& part : parts) {
            const model::Point& point = map.points[part.point];
            if (point.access == model::Access::read) continue;
            written.push_back(point.name);
            has_order = has_order || point.writing.safe || point.access == model::Access::write;
        }
        if (has_order || written.size() < 2) continue;
        table.reject(
            fmt::format("'{}' writes {}; give the point that switches the device on a safe value, such as "
                        "safe: OFF, so that it is written last",
                        model::printable(word), fmt::join(written, " and ")));
    }
}

bool has_word(const Choices& choices, std::string_view word) {
    return std::ranges::count(choices, word, &Choice::word) != 0;
}

void check_choice_tables(const Section& written, const Appliance& appliance, const model::DeviceMap& map) {
    check_words(written["modes"], appliance.modes, appliance_rules.at(static_cast<std::size_t>(appliance.type)).modes);
    check_words(written["actions"], appliance.actions, action_words);
    check_words(written["states"], appliance.states, state_words);
    check_words(written["commands"], appliance.commands, command_words);
    check_shown_choices(written["modes"], appliance.modes, map);
    check_shown_choices(written["actions"], appliance.actions, map);
    check_shown_choices(written["fan_modes"], appliance.fan_modes, map);
    check_shown_choices(written["presets"], appliance.presets, map);
    check_shown_choices(written["states"], appliance.states, map);
    if (has_word(appliance.modes, "off")) check_order_of_writes(written["modes"], appliance.modes, map);
    check_order_of_writes(written["commands"], appliance.commands, map);
    if (written["modes"] && appliance.modes.empty()) written["modes"].reject("needs at least one mode");
    if (appliance.type == ApplianceType::fan && appliance.modes.size() == 1) {
        written["modes"].reject("a fan needs both on and off");
    }
}

void check_percentage(const Setting& name, std::optional<model::PointIndex> index, const model::DeviceMap& map) {
    const auto is_other = [](const model::Case& each) { return !each.unit.empty() && each.unit != "%"; };
    if (index && std::ranges::any_of(map.points[*index].cases, is_other)) {
        name.reject_value("must be in %, from 0 for closed to 100 for open; use its scale and offset for that");
    }
}

void check_numbers(const Section& written, const Appliance& appliance, const model::DeviceMap& map) {
    if (appliance.speed) {
        const model::Point& speed = map.points[*appliance.speed];
        const auto has_top = [](const model::Case& each) { return each.max || each.unit == "%"; };
        if (!speed.writing.raw_range && speed.writing.allowed.empty() && !std::ranges::all_of(speed.cases, has_top)) {
            written["speed"].reject_value("needs a max or the unit %, so that the bridge knows the full speed");
        }
    }
    if (appliance.type != ApplianceType::valve && appliance.type != ApplianceType::cover) return;
    check_percentage(written["position"], appliance.position, map);
    check_percentage(written["setpoint"], appliance.setpoint, map);
    if (!appliance.position && !appliance.setpoint && appliance.states.empty() && appliance.commands.empty()) {
        written.whole().reject("needs a position, states or commands");
    }
}

}  // namespace

void check_appliance(const Section& written, const Appliance& appliance, const model::DeviceMap& map) {
    const ApplianceRules& rules = appliance_rules.at(static_cast<std::size_t>(appliance.type));
    const std::string type = word_for(appliance.type, choices::appliance_type);
    const std::size_t before = written.whole().report().count();
    for (const auto& [key, value] : written.whole().entries()) {
        const std::string& name = key.node().text();
        if (name == "type" || name == "name" || is_word_of(name, rules.keys)) continue;
        value.reject(fmt::format("is not for a {}, which takes {}", type, with_commas(rules.keys)));
    }
    if (!rules.required_keys.empty()) std::ignore = written.required(rules.required_keys);
    if (written.whole().report().count() != before) return;

    if (written["device_class"] && !is_word_of(appliance.device_class, rules.device_classes)) {
        written["device_class"].reject_value(
            fmt::format("is not a class of a {}; choose from {}", type, with_commas(rules.device_classes)));
    }
    check_choice_tables(written, appliance, map);
    check_numbers(written, appliance, map);
}

}  // namespace rtu2mqtt::config
