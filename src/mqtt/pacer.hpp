#pragma once

#include <algorithm>
#include <chrono>

#include "model/time.hpp"

namespace rtu2mqtt::mqtt {

/// Waking the threads costs more than publishing does. So a quiet bridge publishes each change at once, and a busy one
/// gathers its changes into rounds.
class Pacer {
public:
    static constexpr std::chrono::milliseconds round{25};
    static constexpr int burst = 20;

    [[nodiscard]] model::TimePoint next_round() const { return paid_until_ - round * (burst - 1); }
    void count_round(model::TimePoint now) { paid_until_ = std::max(paid_until_, now) + round; }

private:
    model::TimePoint paid_until_{};
};

}  // namespace rtu2mqtt::mqtt
