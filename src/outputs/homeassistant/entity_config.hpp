#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/device_state.hpp"
#include "model/json.hpp"
#include "outputs/topics/publisher.hpp"

// Home Assistant's discovery payloads.
namespace rtu2mqtt::outputs::homeassistant {

using model::Json;
using topics::TopicNames;

/// What all the entities of one device have in common.
struct EntityOwner {
    /// The first half of each object id. It has no dash.
    std::string name{};
    Json availability{};
    Json device{};
};

/// It is in capitals, so that no device can have this name.
inline constexpr std::string_view bridge_owner_name = "BRIDGE";

EntityOwner bridge_as_owner(const TopicNames& names);
EntityOwner device_as_owner(const TopicNames& names, const model::DeviceSpec& spec, const model::Identity& identity);

/// Publishes configs below the discovery prefix.
struct ConfigSender {
    topics::Publisher& publisher;
    const std::string& prefix;

    [[nodiscard]] std::string topic(std::string_view platform, std::string_view object) const;
    void send(std::string_view platform, const EntityOwner& owner, std::string_view entity, std::string config) const;
};

/// A config with the keys that every entity has.
Json begin_config(const TopicNames& names, const EntityOwner& owner, std::string_view entity, std::string_view title);

/// Empty for a point that is no entity.
std::string_view platform_of(const model::DeviceSpec& spec, model::PointIndex index);

/// Values that a device has reported beyond its format. Home Assistant ignores a state that the config does not cover.
struct ExtraValues {
    std::optional<model::Decimal> number{};
    std::vector<std::string> labels{};
};

/// Whether an entity on this platform would refuse the value, were its config made from the format alone.
bool exceeds(std::string_view platform, const model::Format& format, const model::Value& value);

std::string point_config(const TopicNames& names, const EntityOwner& owner, const model::Point& point,
                         std::string_view platform, const model::Format& format, const ExtraValues& extra);

/// The parts of a config that bear on its state, small enough to keep for every point.
struct ConfigDigest {
    /// Unit, class and labels.
    std::size_t meaning = 0;
    std::size_t limits = 0;
    bool operator==(const ConfigDigest&) const = default;
};

ConfigDigest digest_of(std::string_view config);

}  // namespace rtu2mqtt::outputs::homeassistant
