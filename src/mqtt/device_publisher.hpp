#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "model/device_state.hpp"
#include "mqtt/discovery.hpp"
#include "mqtt/health.hpp"
#include "mqtt/outbox.hpp"

namespace rtu2mqtt::mqtt {

/// Brings the broker's retained topics for one device in line with its state, on one connection.
/// It keeps no payloads, only a few words a point on what the broker has.
class DevicePublisher {
public:
    DevicePublisher(std::shared_ptr<const model::DeviceState> device, const Topics& topics, bool discovery);

    [[nodiscard]] const model::DeviceState& device() const { return *device_; }

    /// Takes note of what the broker had retained. False when it is nothing that the device has.
    bool recognize_state(std::string_view point_name);
    bool recognize_config(std::string_view platform, std::string_view entity, std::string_view payload);

    /// Publishes the states that have changed, and the availability: `offline` before them, `online` after.
    void publish_changes(Outbox& outbox);

    [[nodiscard]] bool has_announcements() const { return discovery_ && next_to_announce_ <= slots_.size(); }
    /// Sends configs for as long as there is spare room.
    void announce(Outbox& outbox);
    /// Has all configs sent again, and after them all states.
    void repeat_everything();

    void publish_health(Outbox& outbox);

private:
    /// What the broker has for one point.
    struct Slot {
        /// Of the state or the config that was last published.
        std::shared_ptr<const model::Format> format;
        std::optional<ConfigDigest> config;
        std::uint32_t revision = 0;
        bool announced = false;
        bool has_leftover_state = false;
    };

    struct Change {
        model::PointIndex index;
        model::Reading reading;
    };

    [[nodiscard]] const model::Point& point(model::PointIndex index) const;
    [[nodiscard]] std::string config_of(model::PointIndex index, const model::Format& format) const;

    void publish_availability(bool online, Outbox& outbox);
    void publish_state(model::PointIndex index, std::string payload, Outbox& outbox);
    void publish_config(model::PointIndex index, std::string config, Outbox& outbox);
    void fit_entity(const Change& change, Outbox& outbox);
    bool cover(model::PointIndex index, const model::Format& format, const model::Value& value);
    void announce_point(model::PointIndex index, Outbox& outbox);
    void announce_later(model::PointIndex index);
    void announce_all_later();

    std::shared_ptr<const model::DeviceState> device_;
    const Topics& topics_;
    bool discovery_;
    std::vector<Slot> slots_;
    std::map<model::PointIndex, Excess> excesses_;
    std::optional<bool> online_;
    model::Identity identity_;
    EntityOwner owner_;
    DeviceHealth health_;
    /// The health figures come after the last point.
    std::size_t next_to_announce_ = 0;
    bool health_announced_ = false;
    bool repeat_states_ = false;
};

}  // namespace rtu2mqtt::mqtt
