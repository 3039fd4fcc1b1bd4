#pragma once

#include "outputs/topics/output.hpp"

namespace rtu2mqtt::outputs::telemetry {

/// One JSON message for each poll of a device, on the connection of the plain topics.
std::unique_ptr<Output> make_output(topics::TopicsOutput& topics, std::shared_ptr<model::BrokerStatistics> statistics);

}  // namespace rtu2mqtt::outputs::telemetry
