// The input is a topic on one line, a payload on the next, and then what the device's registers hold.
#include "outputs/topics/commands.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "config/map_library.hpp"
#include "config/writable.hpp"
#include "device/write/guards.hpp"
#include "fuzz/fuzzer.hpp"
#include "model/lists.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::fuzz {
namespace {

model::DeviceSpec device_of(const std::string& map, const std::vector<std::string>& writable) {
    const config::MapLibrary library{{RTU2MQTT_SOURCE_DIR "/tests/fuzz/seeds/map", RTU2MQTT_SOURCE_DIR "/devicemaps"}};
    auto device = library.make_device(map, {}, 1);
    if (!device) require(false, "the map loads", config::to_text(device.error()));
    const auto patterns = model::transformed(writable, [](const std::string& each) { return config::Node{{}, each}; });
    config::Report report;
    config::Report warnings;
    config::allow_writes({config::Node{{}, patterns}, "writable", report}, *device, warnings);
    require(report.count() == 0, "the points are writable", config::to_text(report.problems()));
    return *device;
}

const model::DeviceSpec* find_device(std::string_view name) {
    static const std::map<std::string, model::DeviceSpec, std::less<>> devices{
        {"types", device_of("types", {"*"})},
        {"guarded", device_of("guarded", {"*"})},
        {"pump", device_of("xylem-hydrovar-hvl", {"run", "r*"})},
        {"kiln", device_of("hth8-htindustry", {"*"})},
        {"closed", device_of("guarded", {})},
    };
    const auto found = devices.find(name);
    return found == devices.end() ? nullptr : &found->second;
}

void require_valid_result(const model::Command& command, const model::DeviceMap* map, const std::string& reason) {
    const std::string json = model::to_json(device::result_of(command, map, model::Status::rejected, reason));
    require(nlohmann::json::accept(json), "a result is JSON", json);
    require(!model::has_control_character(reason), "a reason fits on one line of the log", reason);
}

void require_allowed(const model::DeviceSpec& device, const device::WriteRequest& write) {
    require(!write.command.defect, "an unfit message is refused");
    require(write.command.target != "closed" || write.values.empty(), "nothing is written without `writable`");
    for (const device::RequestedValue& value : write.values) {
        const model::Point& point = device.map->points[value.point];
        require(point.access != model::Access::read, "a read-only point is refused", point.name);
        require(point.role != model::Role::internal, "an internal point is refused", point.name);
        require(!point.writing.dangerous && !point.secret, "no pattern allows a dangerous point", point.name);
    }
}

// The words are what reaches the device, so it is they that must mean the value and keep to the limits.
void require_faithful(const model::Point& point, const model::Setting& setting, model::Values values) {
    if (point.role == model::Role::polling_switch || point.kind() == model::Kind::button) return;
    const std::string detail = point.name + " = " + model::to_text(setting.value);
    require(setting.words.size() == point.field.length, "a write fills its field and no more", detail);

    const auto format = model::resolve_format(point, values);
    require(format.has_value(), "no write is made while the format is unknown", detail);
    const model::Value written = model::interpret(point, *format, setting.words, values);
    require(written == setting.value || !point.unknown_when.empty(), "the words read back as the value",
            detail + ", not " + model::to_text(written));
    if (const auto* number = std::get_if<model::Decimal>(&written)) {
        require(!format->min || *number >= format->min->value, "the minimum holds", detail);
        require(!format->max || *number <= format->max->value, "the maximum holds", detail);
    }
}

model::Result<> pass_guards(const model::Command& command, const model::DeviceSpec& device, Input registers) {
    const model::DeviceMap& map = *device.map;
    const auto write = device::check_command(command, device);
    if (!write) return model::failure(write.error());
    require_allowed(device, *write);

    std::vector<model::Value> values = values_of(map, device::guard_inputs(map, *write), registers);
    const auto changes = device::check_values(map, write->values, values, write->is_safe);
    if (!changes) return model::failure(changes.error());
    require(changes->size() == write->values.size(), "each value is written once");
    for (const device::CheckedWrite& change : *changes) values[change.point] = change.setting.value;
    for (const device::CheckedWrite& change : *changes)
        require_faithful(map.points[change.point], change.setting, values);
    return {};
}

}  // namespace

void command(Input input) {
    const std::string topic = "base/" + std::string{input.line()};
    const mqtt::Incoming message{.topic = topic, .payload = input.line()};
    const auto levels = outputs::topics::TopicNames{"base"}.below_base(topic);
    const model::DeviceSpec* device = levels.empty() ? nullptr : find_device(levels.front());
    const model::DeviceMap* map = device != nullptr ? device->map.get() : nullptr;

    const auto parsed = outputs::topics::parse_command(levels, message, map, {});
    if (!parsed) return;
    const auto passed = device != nullptr ? pass_guards(*parsed, *device, input) : model::failure("no such device");
    require_valid_result(*parsed, map, passed ? "" : passed.error());
}

}  // namespace rtu2mqtt::fuzz
