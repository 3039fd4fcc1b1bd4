#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/time.hpp"
#include "mqtt/outbox.hpp"
#include "mqtt/topics.hpp"

namespace rtu2mqtt::mqtt {

/// A brief subscription to the bridge's own retained topics, to learn what the broker has from earlier.
class Survey {
public:
    Survey(const Topics& topics, Outbox& outbox, model::TimePoint now);

    void on_retained(model::TimePoint now) { heard_at_ = now; }

    /// When it will be over if no more comes. Nothing while the broker has yet to answer.
    [[nodiscard]] std::optional<model::TimePoint> end(const Outbox& outbox) const;
    void close(Outbox& outbox) const;

private:
    std::vector<std::string> filters_;
    Ticket last_ticket_;
    model::TimePoint heard_at_;
};

}  // namespace rtu2mqtt::mqtt
