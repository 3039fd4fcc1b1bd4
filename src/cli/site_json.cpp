#include "cli/site_json.hpp"

#include <nlohmann/json.hpp>

#include "config/keys.hpp"

namespace rtu2mqtt::cli {
namespace {

using Tree = nlohmann::ordered_json;
namespace choices = config::choices;

/// Leaves out the keys that say nothing: null, and what is empty.
Tree sparse(std::initializer_list<std::pair<const char*, Tree>> entries) {
    Tree object = Tree::object();
    for (const auto& [key, value] : entries) {
        const bool is_empty = value.is_string() ? value.get_ref<const std::string&>().empty() : value.empty();
        if (!is_empty) object[key] = value;
    }
    return object;
}

Tree when_set(bool flag) { return flag ? Tree(true) : Tree(); }

template <typename Items, typename Convert>
Tree each_of(const Items& items, const Convert& convert) {
    Tree array = Tree::array();
    for (const auto& item : items) array.push_back(convert(item));
    return array;
}

// Numbers of a map are given as text, which keeps every digit.
Tree tree_of(const model::Decimal& number) { return number.text(); }
Tree tree_of(const model::Expression& expression) { return expression.text(); }
Tree tree_of(const model::Range& range) { return range.low.text() + ".." + range.high.text(); }
Tree tree_of(model::Duration duration) { return model::to_text(duration); }
Tree tree_of(const std::string& text) { return text; }
Tree tree_of(int number) { return number; }
Tree tree_of(const model::Condition& each) { return sparse({{"when", each.test.text()}, {"reason", each.reason}}); }
Tree tree_of(const model::Sentinel& each) { return sparse({{"raw", each.raw.text()}, {"reason", each.reason}}); }
Tree tree_of(const model::Label& each) { return sparse({{"code", each.code}, {"label", each.text}}); }

template <typename T>
Tree tree_of(const std::optional<T>& value) {
    return value ? tree_of(*value) : Tree();
}

template <typename T>
Tree tree_of(const std::vector<T>& items) {
    return each_of(items, [](const T& item) { return tree_of(item); });
}

class MapTree {
public:
    explicit MapTree(const model::DeviceMap& map) : map_{map} {}

    [[nodiscard]] Tree whole() const {
        Tree points = Tree::array();
        for (const model::Point& each : map_.points) {
            if (each.role == model::Role::ordinary || each.role == model::Role::internal) points.push_back(point(each));
        }
        return sparse({{"id", map_.id},
                       {"name", map_.name},
                       {"manufacturer", map_.manufacturer},
                       {"description", map_.description},
                       {"modbus", modbus()},
                       {"points", points},
                       {"rules", tree_of(map_.rules)},
                       {"access", access()},
                       {"sessions", each_of(map_.sessions, [&](const auto& each) { return session(each); })},
                       {"records", each_of(map_.records, [&](const auto& each) { return record(each); })},
                       {"identity", sparse({{"model", name(map_.identity.model)},
                                            {"serial", name(map_.identity.serial)},
                                            {"firmware", name(map_.identity.firmware)},
                                            {"query", when_set(map_.identity.query)}})},
                       {"fingerprint", fingerprint()},
                       {"supports", sparse({{"bauds", map_.supports.bauds},
                                            {"formats", map_.supports.formats},
                                            {"protocols", map_.supports.protocols}})},
                       {"address_by_broadcast", name(map_.address_by_broadcast)}});
    }

private:
    [[nodiscard]] Tree name(std::optional<model::PointIndex> index) const {
        return index ? Tree(map_.points[*index].name) : Tree();
    }

    [[nodiscard]] Tree modbus() const {
        const model::ModbusRules& rules = map_.modbus;
        return sparse({{"functions", rules.functions},
                       {"max_read", rules.max_read},
                       {"max_write", rules.max_write},
                       {"max_gap", rules.max_gap},
                       {"timeout", tree_of(rules.timeout)},
                       {"silence", tree_of(rules.silence)}});
    }

    [[nodiscard]] Tree meaning(const model::Case& each) const {
        return sparse({{"when", tree_of(each.when)},
                       {"scale", tree_of(each.scale)},
                       {"offset", tree_of(each.offset)},
                       {"unit", each.unit},
                       {"unit_from", name(each.unit_from)},
                       {"enum", each.labels ? tree_of(*each.labels) : Tree()},
                       {"device_class", each.device_classes},
                       {"min", tree_of(each.min)},
                       {"max", tree_of(each.max)}});
    }

    [[nodiscard]] Tree writing(const model::Writing& rules) const {
        return sparse({{"press", tree_of(rules.press)},
                       {"raw_range", tree_of(rules.raw_range)},
                       {"allowed", tree_of(rules.allowed)},
                       {"site_min", tree_of(rules.site_min)},
                       {"site_max", tree_of(rules.site_max)},
                       {"refuse_when", tree_of(rules.refuse_when)},
                       {"dangerous", when_set(rules.dangerous)},
                       {"write_if_changed", when_set(rules.if_changed)},
                       {"resets_others", when_set(rules.resets_others)},
                       {"verify", rules.verify ? Tree() : Tree(false)},
                       {"write_interval", rules.interval == model::Duration{} ? Tree() : tree_of(rules.interval)},
                       {"safe", tree_of(rules.safe)},
                       {"cancels", each_of(rules.cancels, [&](model::PointIndex each) { return name(each); })},
                       {"session", rules.session ? Tree(map_.sessions[*rules.session].name) : Tree()}});
    }

    [[nodiscard]] Tree point(const model::Point& each) const {
        const model::Field& field = each.field;
        const bool is_string = field.type == model::Type::string;
        return sparse({{"point", each.name},
                       {"table", to_text(field.table)},
                       {"address", field.address},
                       {"length", field.length},
                       {"type", to_text(field.type)},
                       {"order", to_text(field.order)},
                       {field.flag ? "mask" : "field_mask", field.mask != 0 ? Tree(field.mask) : Tree()},
                       {"layout", field.layout},
                       {"charset", is_string ? config::word_for(field.charset, choices::charset) : ""},
                       {"terminated", when_set(field.terminated)},
                       {"access", config::word_for(each.access, choices::access)},
                       {"internal", when_set(each.role == model::Role::internal)},
                       {"secret", when_set(each.secret)},
                       {"cases", each_of(each.cases, [&](const model::Case& one) { return meaning(one); })},
                       {"invalid", tree_of(each.sentinels)},
                       {"unknown_when", tree_of(each.unknown_when)},
                       {"poll", config::word_for(each.polling.poll_class, choices::poll)},
                       {"interval", tree_of(each.polling.interval)},
                       {"max_age", tree_of(each.polling.max_age)},
                       {"deadband", tree_of(each.polling.deadband)},
                       {"read_alone", when_set(each.polling.alone)},
                       {"read_twice", tree_of(each.polling.read_twice)},
                       {"writing", writing(each.writing)},
                       {"name", each.display.name},
                       {"description", each.display.description},
                       {"state_class", each.display.state_class},
                       {"category", config::word_for(each.display.category, choices::category)},
                       {"enabled", each.display.enabled},
                       {"precision", tree_of(each.display.precision)},
                       {"icon", each.display.icon}});
    }

    [[nodiscard]] Tree steps(const model::Steps& list) const {
        return each_of(list, [&](const model::Step& step) {
            if (const auto* check = std::get_if<model::CheckStep>(&step)) {
                return sparse({{"expect", tree_of(check->test)}, {"within", tree_of(check->within)}});
            }
            const auto& write = std::get<model::WriteStep>(step);
            return sparse({{"write", name(write.point)},
                           {"registers", map_.points[write.point].secret ? Tree("***") : Tree(write.words)}});
        });
    }

    [[nodiscard]] Tree access() const {
        if (!map_.access) return {};
        return sparse({{"open", steps(map_.access->open)},
                       {"confirm", tree_of(map_.access->confirm)},
                       {"keep_alive", tree_of(map_.access->keep_alive)},
                       {"close", steps(map_.access->close)},
                       {"refused", map_.access->refused},
                       {"retry", tree_of(map_.access->retry)}});
    }

    [[nodiscard]] Tree session(const model::EditSession& each) const {
        return sparse({{"session", each.name},
                       {"open", steps(each.open)},
                       {"commit", steps(each.commit)},
                       {"quiet", tree_of(each.quiet)},
                       {"abort", steps(each.abort)}});
    }

    [[nodiscard]] Tree record(const model::Record& each) const {
        const auto part = [&](model::PointIndex index) { return point(map_.points[index]); };
        return sparse({{"record", each.name},
                       {"description", each.description},
                       {"dangerous", when_set(each.dangerous)},
                       {"index", each_of(each.index, part)},
                       {"fields", each_of(each.fields, part)}});
    }

    [[nodiscard]] Tree fingerprint() const {
        if (!map_.fingerprint) return {};
        Tree texts = Tree::object();
        for (const auto& [index, pattern] : map_.fingerprint->texts) texts[map_.points[index].name] = pattern;
        return sparse(
            {{"identity", map_.fingerprint->identity}, {"text", texts}, {"when", tree_of(map_.fingerprint->when)}});
    }

    const model::DeviceMap& map_;
};

Tree device_tree(const model::DeviceSpec& device) {
    Tree writable = Tree::array();
    for (std::size_t index = 0; index < device.writable_points.size(); ++index) {
        if (device.writable_points[index]) writable.push_back(device.map->points[index].name);
    }
    for (std::size_t index = 0; index < device.writable_records.size(); ++index) {
        if (device.writable_records[index]) writable.push_back(device.map->records[index].name);
    }
    return sparse({{"name", device.title},
                   {"line", device.line},
                   {"address", device.address},
                   {"interval", tree_of(device.interval)},
                   {"slow_interval", tree_of(device.slow_interval)},
                   {"max_age", tree_of(device.max_age)},
                   {"resume_after", tree_of(device.resume_after)},
                   {"command_expiry", tree_of(device.command_expiry)},
                   {"writable", writable},
                   {"map", MapTree{*device.map}.whole()}});
}

Tree link_tree(const modbus::LinkSettings& link) {
    return sparse({{"protocol", config::word_for(link.protocol, choices::protocol)},
                   {"port", link.is_serial() ? Tree(link.port) : Tree(link.tcp_port)},
                   {"host", link.host},
                   {"baud", link.baud},
                   {"data_bits", link.data_bits},
                   {"parity", config::word_for(link.parity, choices::parity)},
                   {"stop_bits", link.stop_bits},
                   {"echo", link.echo},
                   {"direction", config::word_for(link.direction, choices::direction)}});
}

Tree mqtt_tree(const model::MqttSettings& mqtt) {
    Tree tls;
    if (mqtt.tls) {
        tls = sparse({{"ca_file", mqtt.tls->ca_file},
                      {"cert_file", mqtt.tls->cert_file},
                      {"key_file", mqtt.tls->key_file},
                      {"verify_host", mqtt.tls->verify_host}});
    }
    return sparse({{"host", mqtt.host},
                   {"port", mqtt.port},
                   {"tls", tls},
                   {"base_topic", mqtt.base_topic},
                   {"client_id", mqtt.client_id},
                   {"username", mqtt.username},
                   {"password", mqtt.password.empty() ? "" : "***"},
                   {"keep_alive", tree_of(mqtt.keep_alive)}});
}

Tree option_tree(const config::OptionSummary& option) {
    return sparse({{"option", option.name},
                   {"type", option.type},
                   {"default", tree_of(option.default_value)},
                   {"min", tree_of(option.min)},
                   {"max", tree_of(option.max)},
                   {"choices", option.choices},
                   {"required", when_set(option.required)},
                   {"secret", when_set(option.secret)},
                   {"description", option.description}});
}

std::string printed(const Tree& tree) { return tree.dump(2, ' ', false, Tree::error_handler_t::replace); }

}  // namespace

std::string site_to_json(const config::Site& site) {
    Tree tree = sparse({{"mqtt", mqtt_tree(site.mqtt)},
                        {"homeassistant", sparse({{"enabled", site.homeassistant.enabled},
                                                  {"discovery_prefix", site.homeassistant.discovery_prefix}})},
                        {"telemetry", sparse({{"enabled", site.telemetry.enabled},
                                              {"min_interval", tree_of(site.telemetry.min_interval)},
                                              {"enums", site.telemetry.enum_codes ? "codes" : "labels"},
                                              {"buffer", site.telemetry.buffer},
                                              {"buffer_size", site.telemetry.buffer_size}})}});
    if (site.http) tree["http"] = sparse({{"host", site.http->host}, {"port", site.http->port}});
    for (const char* key : {"lines", "devices", "groups"}) tree[key] = Tree::object();
    for (const config::LineSpec& line : site.lines) {
        tree["lines"][line.name] = link_tree(line.link);
        for (const model::DeviceSpec& device : line.devices) tree["devices"][device.name] = device_tree(device);
    }
    for (const model::GroupSpec& group : site.groups) tree["groups"][group.name] = group.members;
    return printed(tree);
}

std::string map_to_json(const config::MapSummary& map) {
    Tree tree = MapTree{*map.preview}.whole();
    tree["options"] = each_of(map.options, option_tree);
    return printed(tree);
}

std::string map_list_to_json(std::span<const config::MapSummary> maps) {
    return printed(each_of(maps, [](const config::MapSummary& map) {
        return sparse({{"id", map.preview->id},
                       {"name", map.preview->name},
                       {"manufacturer", map.preview->manufacturer},
                       {"description", map.preview->description},
                       {"file", map.file.string()}});
    }));
}

}  // namespace rtu2mqtt::cli
