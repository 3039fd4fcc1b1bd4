#pragma once

#include "outputs/homeassistant/entity_config.hpp"

// The health figures: one JSON topic for each device and one for the bridge, with a diagnostic sensor for each key.
namespace rtu2mqtt::outputs::homeassistant {

struct HealthFigure {
    /// The second half of its object id. It has capitals, so that no point can have this name.
    std::string entity;
    std::string key;
    std::string title;
    std::string_view unit;
    std::string_view state_class;
    /// False for a figure that changes every time, and would only fill the history.
    bool enabled;
};

const std::vector<HealthFigure>& device_figures();
std::vector<HealthFigure> bridge_figures(const model::Plant& plant);

bool is_one_of(const std::vector<HealthFigure>& figures, std::string_view platform, std::string_view entity);

void announce_figures(const ConfigSender& sender, const EntityOwner& owner, const std::vector<HealthFigure>& figures,
                      const std::string& state_topic);

class DeviceHealth {
public:
    /// The reply time is the mean since the last report.
    std::string report(const model::DeviceStatistics& statistics);

private:
    std::uint64_t replies_ = 0;
    model::Duration reply_time_{};
};

std::string bridge_health(const model::Plant& plant, const model::BrokerStatistics& statistics);

}  // namespace rtu2mqtt::outputs::homeassistant
