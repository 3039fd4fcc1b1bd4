// The entities of Home Assistant's Modbus integration as points. Its addresses are those on the wire.
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "config/document.hpp"
#include "config/map/blocks.hpp"
#include "import/formats/formats.hpp"
#include "import/words.hpp"
#include "model/field.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::importer {
namespace {

using config::Node;

constexpr std::array platforms{"sensors", "binary_sensors", "switches", "lights", "fans", "climates", "covers"};

/// An entity's keys. It remembers the keys that were read, so that the others can be listed, and the first error.
class Entity {
public:
    explicit Entity(Node node) : node_{std::move(node)} {}

    [[nodiscard]] int line() const { return node_.position().line; }
    [[nodiscard]] const std::string& error() const { return error_; }

    const Node* take(const std::string& key) {
        read_keys_.insert(key);
        return node_.find(key);
    }

    std::string text(const std::string& key, const std::string& otherwise = {}) {
        const Node* value = take(key);
        if (value == nullptr) return otherwise;
        if (!value->is_scalar() || value->text().starts_with('!')) refuse(key);
        return value->text();
    }

    std::string number(const std::string& key, const std::string& otherwise = {}) {
        const std::string written = text(key, otherwise);
        if (written.empty() && otherwise.empty()) return {};
        const auto value = config::parse_number(written);
        // Home Assistant reads 010 as eight, unless it is in quotes.
        const bool may_be_octal = written.starts_with('0') &&
                                  written.find_first_not_of("01234567") == std::string::npos &&
                                  value >= model::Decimal{8};
        if (!value || may_be_octal) refuse(key);
        return value.value_or(model::Decimal{}).text();
    }

    std::int64_t integer(const std::string& key, std::optional<std::int64_t> otherwise = {}) {
        const auto value = config::parse_integer(number(key, otherwise ? std::to_string(*otherwise) : ""));
        if (value && *value >= 0 && *value <= 65535) return *value;
        refuse(key);
        return 0;
    }

    template <typename Meaning>
    Meaning word(const std::string& key, const std::string& otherwise, Dictionary<Meaning> dictionary) {
        const auto meaning = look_up(text(key, otherwise), dictionary);
        if (!meaning) refuse(key);
        return meaning.value_or(dictionary.begin()->first);
    }

    [[nodiscard]] std::vector<std::string> unread_keys() const {
        std::vector<std::string> keys;
        for (const config::Entry& entry : node_.entries()) {
            if (!read_keys_.contains(entry.key.text())) keys.push_back(model::printable(entry.key.text()));
        }
        return keys;
    }

    void refuse(const std::string& key) {
        if (!error_.empty()) return;
        error_ = node_.find(key) == nullptr ? "it has no " + key
                                            : fmt::format("its {} {} cannot be carried over", key, node_[key].quoted());
    }

private:
    Node node_;
    std::set<std::string> read_keys_;
    std::string error_;
};

model::Table table_of(Entity& entity, const std::string& key, const std::string& otherwise) {
    using enum model::Table;
    return entity.word<model::Table>(
        key, otherwise,
        {{coil, "coil coils"}, {discrete, "discrete_input"}, {input, "input"}, {holding, "holding holdings"}});
}

DraftKeys placed(model::Table table, std::int64_t address, const DraftKeys& more) {
    DraftKeys keys{{"table", std::string{to_text(table)}}, {"address", std::to_string(address)}};
    keys.insert(keys.end(), more.begin(), more.end());
    return keys;
}

void copy_text(Entity& entity, const std::string& from, const std::string& to, DraftKeys& keys) {
    if (const std::string text = entity.text(from); !text.empty()) keys.emplace_back(to, yaml_text(text));
}

void copy_interval(Entity& entity, DraftKeys& keys) {
    const std::string seconds = entity.number("scan_interval");
    if (!seconds.empty())
        keys.emplace_back(seconds == "0" ? "poll" : "interval", seconds == "0" ? "once" : seconds + 's');
}

/// Adds the keys that decode a number or a string, and gives its length in registers.
std::int64_t copy_format(Entity& entity, DraftKeys& keys) {
    using enum model::Type;
    using enum model::ByteOrder;
    // clang-format off
    const auto type = entity.word<model::Type>("data_type", "int16", {
        {u16, "uint16"}, {i16, "int16"}, {u32, "uint32"}, {i32, "int32"}, {u64, "uint64"}, {i64, "int64"},
        {f32, "float32"}, {f64, "float64"}, {string, "string"}});
    // clang-format on
    const auto order = entity.word<model::ByteOrder>(
        "swap", "none", {{abcd, "none"}, {cdab, "word"}, {badc, "byte"}, {dcba, "word_byte"}});
    const auto fixed = model::fixed_length(type);
    const std::int64_t length = entity.integer("count", fixed);
    keys.emplace_back("type", to_text(type));
    if (!fixed) keys.emplace_back("length", std::to_string(length));
    if (fixed && length != *fixed) entity.refuse("count");
    if (order != abcd) keys.emplace_back("order", to_text(order));
    for (const auto& [key, neutral] : {std::pair{"scale", "1"}, {"offset", "0"}}) {
        if (const std::string value = entity.number(key, neutral); value != neutral) keys.emplace_back(key, value);
    }
    if (const std::string digits = entity.number("precision"); !digits.empty()) keys.emplace_back("precision", digits);
    return length;
}

/// The entity, and the further ones that `virtual_count` makes of the registers after it.
std::vector<DraftPoint> repeated(Entity& entity, model::Table table, std::int64_t length, const DraftKeys& keys) {
    const std::string name = entity.text("name", "unnamed");
    const std::int64_t address = entity.integer("address");
    const std::int64_t extra = std::max(entity.integer("virtual_count", 0), entity.integer("slave_count", 0));
    if (extra > 2000) entity.refuse("virtual_count");
    std::vector<DraftPoint> points;
    for (std::int64_t place = 0; place <= extra && entity.error().empty(); ++place) {
        points.push_back({entity.line(), place == 0 ? name : fmt::format("{} {}", name, place),
                          placed(table, address + place * length, keys)});
    }
    return points;
}

std::vector<DraftPoint> sensor_points(Entity& entity) {
    DraftKeys keys;
    const std::int64_t length = copy_format(entity, keys);
    if (const std::string raw = entity.text("nan_value"); !raw.empty()) {
        if (!config::parse_number(raw)) entity.refuse("nan_value");
        keys.emplace_back("invalid", fmt::format("{{{}: no reading}}", raw));
    }
    copy_text(entity, "unit_of_measurement", "unit", keys);
    copy_text(entity, "device_class", "device_class", keys);
    copy_text(entity, "state_class", "state_class", keys);
    copy_interval(entity, keys);
    return repeated(entity, table_of(entity, "input_type", "holding"), length, keys);
}

std::vector<DraftPoint> binary_sensor_points(Entity& entity) {
    const model::Table table = table_of(entity, "input_type", "coil");
    DraftKeys keys;
    if (!holds_bits(table)) keys.emplace_back("bit", "0");
    copy_text(entity, "device_class", "device_class", keys);
    copy_interval(entity, keys);
    return repeated(entity, table, 1, keys);
}

DraftKeys on_off_keys(model::Table table, std::int64_t on, std::int64_t off) {
    if (on != 1 || off != 0) return {{"enum", fmt::format("{{{}: on, {}: off}}", on, off)}};
    return holds_bits(table) ? DraftKeys{} : DraftKeys{{"type", "bool"}};
}

/// One point where the state is read from the register that is written; otherwise one to write, and one to read.
std::vector<DraftPoint> switch_points(Entity& entity, MapDraft& draft) {
    const std::string name = entity.text("name", "unnamed");
    const model::Table table = table_of(entity, "write_type", "holding");
    const std::int64_t address = entity.integer("address");
    const std::int64_t on = entity.integer("command_on", 1);
    const std::int64_t off = entity.integer("command_off", 0);
    std::vector<DraftPoint> points{{entity.line(), name, placed(table, address, on_off_keys(table, on, off))}};

    std::string access = "w";
    if (const Node* written = entity.take("verify")) {
        Entity verify{*written};
        const model::Table read_table = table_of(verify, "input_type", std::string{to_text(table)});
        DraftKeys state =
            placed(read_table, verify.integer("address", address),
                   on_off_keys(read_table, verify.integer("state_on", on), verify.integer("state_off", off)));
        if (!verify.error().empty()) entity.refuse("verify");
        for (const std::string& key : verify.unread_keys()) {
            draft.note(verify.line(), fmt::format("'{}' is without its verify {}", model::printable(name), key));
        }
        if (state == points.front().keys) {
            access = "rw";
        } else {
            points.push_back({entity.line(), name + " state", std::move(state)});
        }
        copy_interval(entity, points.back().keys);
    }
    points.front().keys.emplace_back("access", access);
    copy_text(entity, "device_class", "device_class", points.front().keys);
    return points;
}

std::vector<DraftPoint> climate_points(Entity& entity) {
    DraftKeys keys;
    copy_format(entity, keys);
    keys.emplace_back("unit", entity.word<const char*>("temperature_unit", "C", {{"°C", "C °C"}, {"°F", "F °F"}}));
    keys.emplace_back("device_class", "temperature");
    copy_interval(entity, keys);
    for (const char* key : {"current_temp_scale", "current_temp_offset", "target_temp_scale", "target_temp_offset"}) {
        if (entity.take(key) != nullptr) entity.refuse(key);
    }
    const std::string name = entity.text("name", "unnamed");
    DraftKeys target = placed(model::Table::holding, entity.integer("target_temp_register"), keys);
    target.insert(
        target.end(),
        {{"access", "rw"}, {"min", entity.number("min_temp", "5")}, {"max", entity.number("max_temp", "35")}});
    return {{entity.line(), name + " temperature",
             placed(table_of(entity, "input_type", "holding"), entity.integer("address"), keys)},
            {entity.line(), name + " target", std::move(target)}};
}

class HubReader {
public:
    HubReader(const ImportFlags& flags, MapDraft& draft) : flags_{flags}, draft_{draft} {}

    void read(const Node& hub) {
        Entity settings{hub};
        std::ignore = settings.take("name");
        for (const char* platform : platforms) {
            const Node* list = settings.take(platform);
            if (list == nullptr) continue;
            if (!list->is_list()) {
                draft_.note(list->position().line,
                            fmt::format("the {} are not listed here, and not carried over", platform));
            }
            for (const Node& item : list->items()) read_entity(platform, Entity{item});
        }
        if (const auto seconds = config::parse_number(settings.number("timeout")); seconds > model::Decimal{}) {
            draft_.modbus.emplace_back("timeout", seconds->text() + 's');
        }
        if (const auto pause = config::parse_number(settings.number("message_wait_milliseconds"));
            pause > model::Decimal{}) {
            draft_.modbus.emplace_back("silence", pause->text() + "ms");
        }
        choose_functions(settings.line());
        if (!settings.error().empty()) draft_.note(settings.line(), "of the hub, " + settings.error());
        if (const auto rest = settings.unread_keys(); !rest.empty()) {
            draft_.note(settings.line(), fmt::format("the hub's {} are not part of a map; a line of the site file has "
                                                     "the port and its settings",
                                                     fmt::join(rest, ", ")));
        }
        if (!flags_.address && addresses_.size() > 1) {
            draft_.ask(
                settings.line(), "--address N",
                fmt::format("a map is for one device, and this hub has the addresses {}", fmt::join(addresses_, ", ")));
        }
    }

private:
    void read_entity(std::string_view platform, Entity entity) {
        if (draft_.points.size() > config::most_points_in_map) return;
        const std::string name = entity.text("name", "unnamed");
        const std::int64_t address = entity.integer("device_address", entity.integer("slave", 1));
        if (!entity.error().empty()) return draft_.leave_out(entity.line(), name, entity.error());
        addresses_.insert(address);
        if (flags_.address && address != *flags_.address) {
            return draft_.leave_out(entity.line(), name, fmt::format("it belongs to address {}", address));
        }
        if (platform == "covers") return draft_.leave_out(entity.line(), name, "a cover has no counterpart in a map");

        std::vector<DraftPoint> points;
        if (platform == "sensors") {
            points = sensor_points(entity);
        } else if (platform == "binary_sensors") {
            points = binary_sensor_points(entity);
        } else if (platform == "climates") {
            points = climate_points(entity);
            const bool several = model::equal_ignoring_case(entity.text("target_temp_write_registers"), "true");
            write_types_.insert(several ? "holdings" : "holding");
        } else {
            points = switch_points(entity, draft_);
            write_types_.insert(entity.text("write_type", "holding"));
        }
        if (!entity.error().empty()) return draft_.leave_out(entity.line(), name, entity.error());
        if (const auto rest = entity.unread_keys(); !rest.empty()) {
            draft_.note(entity.line(),
                        fmt::format("'{}' is without its {}", model::printable(name), fmt::join(rest, ", ")));
        }
        draft_.points.insert(draft_.points.end(), points.begin(), points.end());
    }

    /// `holdings` and `coils` ask for the functions that write several at once.
    void choose_functions(int line) {
        std::set<int> functions{1, 2, 3, 4, 5, 6, 15, 16};
        const std::size_t usual = functions.size();
        for (const auto& [single, function] : {std::pair<std::string, int>{"coil", 5}, {"holding", 6}}) {
            if (!write_types_.contains(single + 's')) continue;
            if (write_types_.contains(single)) {
                draft_.note(line, fmt::format("write_type {0}s is not carried over, since others have {0}", single));
            } else {
                functions.erase(function);
            }
        }
        if (functions.size() != usual)
            draft_.modbus.emplace_back("functions", fmt::format("[{}]", fmt::join(functions, ", ")));
    }

    const ImportFlags& flags_;
    MapDraft& draft_;
    std::set<std::int64_t> addresses_;
    std::set<std::string> write_types_;
};

}  // namespace

FormatResult read_home_assistant(const Source& source) {
    const auto& [text, file, flags] = source;
    const std::string extension = model::lower_case(std::filesystem::path{file}.extension().string());
    const bool has_section = text.starts_with("modbus:") || text.find("\nmodbus:") != std::string_view::npos;
    if (!has_section && extension != ".yaml" && extension != ".yml") return std::nullopt;

    const auto document = config::parse_document(text, file, config::Tags::keep);
    if (!document) return tl::make_unexpected(document.error());
    const Node& section = document->find("modbus") != nullptr ? (*document)["modbus"] : *document;
    if (section.text().starts_with("!include")) {
        return config::refusal({file, section.position().line, "the hubs are in another file; import that one"});
    }

    MapDraft draft{.file = file};
    std::vector<std::string> names;
    std::vector<Node> chosen;
    for (const Node& hub : section.is_list() ? section.items() : std::span{&section, 1}) {
        if (std::ranges::none_of(platforms, [&](std::string_view each) { return hub.find(each) != nullptr; })) continue;
        names.push_back(hub.find("name") != nullptr ? model::printable(hub["name"].text()) : "modbus_hub");
        if (flags.hub.empty() || flags.hub == names.back()) {
            chosen.push_back(hub);
        } else {
            draft.leave_out(hub.position().line, names.back(), "it is another hub");
        }
    }
    if (names.empty()) return config::refusal({file, 0, "it has no modbus: hub with sensors or other entities"});
    if (chosen.size() == 1) {
        HubReader{flags, draft}.read(chosen.front());
    } else {
        draft.ask(section.position().line, "--hub NAME",
                  fmt::format("a map is for one device, and the hubs are {}", fmt::join(names, ", ")));
    }
    return draft;
}

}  // namespace rtu2mqtt::importer
