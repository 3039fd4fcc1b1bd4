#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/device_state.hpp"
#include "mqtt/json_object.hpp"
#include "mqtt/topics.hpp"

// Home Assistant's discovery payloads.
namespace rtu2mqtt::mqtt {

/// What all the entities of one device have in common, as JSON.
struct EntityOwner {
    /// The first half of each object id. It has no dash.
    std::string name{};
    std::string availability{};
    std::string device{};
};

/// In capitals, as no device's name can be.
inline constexpr std::string_view bridge_owner_name = "BRIDGE";

EntityOwner bridge_as_owner(const Topics& topics);
EntityOwner device_as_owner(const Topics& topics, const model::DeviceSpec& spec, const model::Identity& identity);

std::string object_id(std::string_view owner, std::string_view entity);

/// A config with the keys that every entity has.
JsonObject begin_config(const Topics& topics, const EntityOwner& owner, std::string_view entity,
                        std::string_view title);

/// Empty for a point that is no entity.
std::string_view platform_of(const model::DeviceSpec& spec, model::PointIndex index);

/// Values that a device has reported beyond its format. Home Assistant ignores a state that the config does not cover.
struct Excess {
    std::optional<model::Decimal> number{};
    std::vector<std::string> labels{};
};

/// Whether an entity on this platform would refuse the value, were its config made from the format alone.
bool exceeds(std::string_view platform, const model::Format& format, const model::Value& value);

std::string point_config(const Topics& topics, const EntityOwner& owner, const model::Point& point,
                         std::string_view platform, const model::Format& format, const Excess& excess);

/// The payload of a state topic.
std::string state_payload(const model::Value& value);

/// The parts of a config that bear on its state, small enough to keep for every point.
struct ConfigDigest {
    /// Unit, class and labels.
    std::size_t meaning = 0;
    std::size_t limits = 0;
    bool operator==(const ConfigDigest&) const = default;
};

ConfigDigest digest_of(std::string_view config);

}  // namespace rtu2mqtt::mqtt
