#pragma once

#include "outputs/topics/output.hpp"

namespace rtu2mqtt::outputs::homeassistant {

/// Home Assistant's discovery and health sensors, on the connection of the plain topics.
std::unique_ptr<Output> make_output(topics::TopicsOutput& topics, const model::BrokerStatistics& statistics);

}  // namespace rtu2mqtt::outputs::homeassistant
