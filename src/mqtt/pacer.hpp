#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>

#include "model/time.hpp"

namespace rtu2mqtt::mqtt {

/// Waking the threads costs more than publishing does. So a quiet bridge publishes each change at once, and a busy one
/// gathers its changes into rounds, which grow with the number of messages in them.
class Pacer {
public:
    [[nodiscard]] model::TimePoint next_round() const { return paid_until_ - credit; }

    void count_round(model::TimePoint now, std::size_t messages) {
        const model::Duration earned = time_per_message * static_cast<model::Duration::rep>(messages);
        paid_until_ = std::max(paid_until_, now) + std::clamp(earned, shortest_round, longest_round);
    }

private:
    static constexpr model::Duration shortest_round = std::chrono::milliseconds{25};
    static constexpr model::Duration longest_round = std::chrono::milliseconds{100};
    static constexpr model::Duration time_per_message = std::chrono::milliseconds{2};
    static constexpr model::Duration credit = 4 * shortest_round;

    model::TimePoint paid_until_{};
};

}  // namespace rtu2mqtt::mqtt
