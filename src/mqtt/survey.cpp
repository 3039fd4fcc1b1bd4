#include "mqtt/survey.hpp"

#include <chrono>

namespace rtu2mqtt::mqtt {

Survey::Survey(const Topics& topics, Outbox& outbox, model::TimePoint now)
    : filters_{topics.config("+", "+"), topics.of_point("+", "+", "state"), topics.of_device("+", "availability"),
               topics.of_device("+", "health"), topics.of_bridge("health")},
      heard_at_{now} {
    for (const auto& filter : filters_) outbox.subscribe(filter);
    last_ticket_ = outbox.probe();
}

std::optional<model::TimePoint> Survey::end(const Outbox& outbox) const {
    // MQTT does not mark the last retained message. Most brokers send all before the next answer; a cluster may lag.
    constexpr std::chrono::milliseconds quiet{50};
    if (!outbox.is_answered(last_ticket_)) return std::nullopt;
    return heard_at_ + quiet;
}

void Survey::close(Outbox& outbox) const {
    for (const auto& filter : filters_) outbox.unsubscribe(filter);
}

}  // namespace rtu2mqtt::mqtt
