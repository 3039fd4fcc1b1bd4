#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "model/device_state.hpp"

namespace rtu2mqtt::outputs::test {

inline model::Decimal decimal(std::string_view text) { return *model::Decimal::parse(text); }

inline std::shared_ptr<const model::Format> in_unit(std::string unit) {
    return std::make_shared<const model::Format>(model::Format{.unit = std::move(unit)});
}

inline model::Point point_named(std::string name, model::Format format = {}) {
    model::Point point{.name = std::move(name)};
    point.cases.front().labels = format.labels;
    point.fixed_format = std::make_shared<const model::Format>(std::move(format));
    return point;
}

inline model::Point setting_named(std::string name, model::Type type, model::Format format = {}) {
    auto point = point_named(std::move(name), std::move(format));
    point.field.type = type;
    point.access = model::Access::read_write;
    point.polling.poll_class = model::PollClass::slow;
    return point;
}

inline model::Format with_labels(model::Labels labels) {
    return {.labels = std::make_shared<const model::Labels>(std::move(labels))};
}

inline model::Format with_limits(std::string_view min, std::string_view max, std::string_view step) {
    return {.min = model::Limit{decimal(min), ""}, .max = model::Limit{decimal(max), ""}, .step = decimal(step)};
}

/// `level` is in metres, `flow` in a unit that the device tells, and `step` is a record.
inline model::DeviceMap example_map() {
    model::DeviceMap map{.name = "Example"};
    map.points = {point_named("level", {.unit = "m"}),
                  point_named("flow"),
                  setting_named("setpoint", model::Type::u16, with_limits("0", "10", "0.1")),
                  setting_named("mode", model::Type::u16, with_labels({{"manual", 0}, {"auto", 1}})),
                  setting_named("tag", model::Type::string),
                  setting_named("password", model::Type::u16),
                  setting_named("program", model::Type::u16)};
    map.points[1].fixed_format = nullptr;
    map.points[5].secret = true;
    map.points[6].role = model::Role::record_part;
    map.records = {{.name = "step", .index = {6}}};
    return map;
}

inline std::shared_ptr<model::DeviceState> make_device(std::string name, model::DeviceMap map = example_map(),
                                                       bool writable = true) {
    model::DeviceSpec spec{.name = std::move(name), .writable_points = std::vector<bool>(map.points.size(), writable)};
    spec.map = std::make_shared<const model::DeviceMap>(std::move(map));
    return std::make_shared<model::DeviceState>(std::move(spec));
}

inline void set_reading(model::DeviceState& device, std::string_view point, model::Value value,
                        std::shared_ptr<const model::Format> format = nullptr) {
    const auto index = *device.spec().map->find_point(point);
    device.update([&](model::DeviceSnapshot& snapshot) {
        auto& reading = snapshot.readings[index];
        reading.value = std::move(value);
        if (format) reading.format = std::move(format);
        ++reading.revision;
    });
}

inline void set_online(model::DeviceState& device, bool online) {
    device.update([&](model::DeviceSnapshot& snapshot) { snapshot.online = online; });
}

}  // namespace rtu2mqtt::outputs::test
