// Climates and covers: a point for each of their registers, and the appliance that joins them.
#include <fmt/core.h>

#include <algorithm>

#include "config/reader.hpp"
#include "import/home_assistant/entities.hpp"
#include "import/home_assistant/values.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::importer::home_assistant {
namespace {

/// Returns what stands for the point's name in the appliance's keys.
std::string add_part(const Entity& entity, std::string_view part, DraftKeys keys, EntityDraft& made) {
    made.points.push_back({entity.origin(), std::move(keys)});
    made.points.back().origin.title += fmt::format(" {}", part);
    return fmt::format("@{}", made.points.size() - 1);
}

/// A register whose codes each stand for a word, such as `hvac_mode_register`.
struct WordRegister {
    std::string key;
    std::string part;
    /// What the keys of its `values` have before the word.
    std::string prefix;
    bool is_written = true;
};

struct WordPoint {
    std::string point;
    std::vector<std::string> words{};
};

std::optional<WordPoint> add_words(Entity& entity, const WordRegister& kind, EntityDraft& made) {
    const config::Node* written = entity.take(kind.key);
    if (written == nullptr) return std::nullopt;
    Entity inner = entity.part(*written);
    inner.take("values");
    Entity values = entity.part((*written)["values"]);
    DraftKeys labels;
    std::vector<std::string> words;
    for (const std::string& key : values.unread_keys()) {
        if (!key.starts_with(kind.prefix) || !model::is_name(key)) continue;
        words.push_back(key.substr(kind.prefix.size()));
        for (const std::int64_t code : values.integers(key)) labels.emplace_back(std::to_string(code), words.back());
    }
    if (words.empty()) inner.refuse("values");
    const auto addresses = inner.integers("address");
    if (addresses.size() > 1) inner.refuse("address");
    DraftKeys keys =
        placed(table_of(inner, "input_type", "holding"), addresses.front(), {{"enum", flow_mapping(labels)}});
    if (kind.is_written) {
        keys.emplace_back("access", "rw");
        made.functions.insert(inner.is_true("write_registers") || (*written)["address"].is_list() ? 16 : 6);
    }
    inner.finish("values", values);
    entity.finish(kind.key, inner);
    return WordPoint{add_part(entity, kind.part, std::move(keys), made), std::move(words)};
}

/// Empty when the climate has no switch.
std::string add_power(Entity& entity, EntityDraft& made) {
    const bool is_coil = entity.has("hvac_onoff_coil");
    if (!is_coil && !entity.has("hvac_onoff_register")) return {};
    const model::Table table = is_coil ? model::Table::coil : model::Table::holding;
    DraftKeys keys = placed(table, entity.integer(is_coil ? "hvac_onoff_coil" : "hvac_onoff_register"));
    if (!is_coil) {
        keys.push_back(
            on_off_keys(table, {entity.integer("hvac_on_value", 1)}, {entity.integer("hvac_off_value", 0)}).front());
    }
    // A point with a safe value is switched on last, when the mode is set already.
    keys.insert(keys.end(), {{"access", "rw"}, {"safe", "OFF"}});
    made.functions.insert(write_function(table, entity.is_true("write_registers")));
    return add_part(entity, "power", std::move(keys), made);
}

std::string modes_of(const std::string& power, const std::optional<WordPoint>& mode) {
    if (power.empty()) return mode ? mode->point : "{auto: {}}";
    DraftKeys modes{{"off", fmt::format("{{{}: OFF}}", power)}};
    if (!mode) modes.emplace_back("auto", fmt::format("{{{}: ON}}", power));
    for (const std::string& word : mode ? mode->words : std::vector<std::string>{}) {
        if (word != "off") modes.emplace_back(word, fmt::format("{{{}: ON, {}: {}}}", power, mode->point, word));
    }
    return flow_mapping(modes);
}

void add_temperatures(Entity& entity, EntityDraft& made) {
    const Values values = values_of(entity);
    if (values.each.size() > 1 || values.each.front().start != 0) entity.refuse("structure");
    const auto keys_for = [&](model::Table table, std::int64_t address, const std::string& prefix) {
        DraftKeys keys = placed(table, address, values.each.front().keys);
        scaling_of(entity, prefix).add_to(keys);
        entity.copy_text("precision", "precision", keys);
        keys.emplace_back("unit", entity.word<const char*>("temperature_unit", "C", {{"°C", "c °c"}, {"°F", "f °f"}}));
        keys.emplace_back("device_class", "temperature");
        copy_interval(entity, keys);
        return keys;
    };
    const DraftKeys measured =
        keys_for(table_of(entity, "input_type", "holding"), entity.integer("address"), "current_temp_");
    made.appliance.emplace_back("temperature", add_part(entity, "temperature", measured, made));

    // A list has one register for each mode.
    const auto targets = entity.integers("target_temp_register");
    if (std::ranges::count(targets, targets.front()) != std::ssize(targets)) {
        entity.fail("it has a target register for each mode, and an appliance has only one");
    }
    DraftKeys target = keys_for(model::Table::holding, targets.front(), "target_temp_");
    target.insert(target.end(), {{"access", "rw"},
                                 {"min", entity.number("min_temp").value_or(model::Decimal{5}).text()},
                                 {"max", entity.number("max_temp").value_or(model::Decimal{35}).text()}});
    if (const auto step = entity.number("temp_step")) target.emplace_back("step", step->text());
    const bool writes_multiple = entity.is_true("target_temp_write_registers");
    if (writes_multiple || values.registers == 1)
        made.functions.insert(write_function(model::Table::holding, writes_multiple));
    made.appliance.emplace_back("setpoint", add_part(entity, "target", std::move(target), made));
}

}  // namespace

EntityDraft read_climate(Entity& entity) {
    EntityDraft made{.appliance = {{"type", "climate"}}};
    add_temperatures(entity, made);
    const std::string power = add_power(entity, made);
    const auto mode = add_words(entity, {"hvac_mode_register", "mode", "state_"}, made);
    made.appliance.emplace_back("modes", modes_of(power, mode));
    if (const auto fan = add_words(entity, {"fan_mode_register", "fan mode", "state_fan_"}, made)) {
        made.appliance.emplace_back("fan_modes", fan->point);
    }
    if (const auto action = add_words(entity, {"hvac_action_register", "action", "action_", false}, made)) {
        made.appliance.emplace_back("actions", action->point);
    }
    if (add_words(entity, {"swing_mode_register", "swing mode", "swing_mode_state_"}, made)) {
        made.points.back().note("becomes a separate entity, because an appliance has no swing mode");
    }
    return made;
}

EntityDraft read_cover(Entity& entity) {
    const model::Table table = table_of(entity, "input_type", "holding");
    const std::int64_t address = entity.integer("address");
    const bool has_status = entity.has("status_register");
    const bool is_plain_coil = holds_bits(table) && !has_status;
    const auto code = [&](const std::string& state, std::int64_t usual) {
        return std::to_string(is_plain_coil ? usual : entity.integer("state_" + state, usual));
    };
    DraftKeys states{{code("open", 1), "open"}, {code("closed", 0), "closed"}};
    // Home Assistant writes the code of the state that it wants. A coil is set by any code but 0.
    DraftKeys commands{{states[0].first, "open"}, {states[1].first, "close"}};
    for (auto& command : commands) command.first = holds_bits(table) && command.first != "0" ? "1" : command.first;
    for (const auto& [state, usual] : {std::pair{"opening", 2}, {"closing", 3}}) {
        if (!is_plain_coil && value_of(states, code(state, usual)).empty())
            states.emplace_back(code(state, usual), state);
    }

    EntityDraft made{.functions = {write_function(table, false)}};
    const std::string command =
        add_part(entity, "command", placed(table, address, {{"enum", flow_mapping(commands)}, {"access", "w"}}), made);
    DraftKeys status = placed(has_status ? table_of(entity, "status_register_type", "holding") : table,
                              entity.integer("status_register", address), {{"enum", flow_mapping(states)}});
    copy_interval(entity, status);
    made.appliance = {{"type", "cover"},
                      {"states", add_part(entity, "state", std::move(status), made)},
                      {"commands", fmt::format("{{open: {{{0}: open}}, close: {{{0}: close}}}}", command)}};
    if (const std::string kind = entity.written("device_class"); model::is_name(kind)) {
        made.appliance.emplace_back("device_class", kind);
    }
    return made;
}

}  // namespace rtu2mqtt::importer::home_assistant
