#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <utility>

#include "model/time.hpp"

namespace rtu2mqtt::bus {

/// How soon one device begins its replies, and so how long a routine request need wait for one.
class ReplyTimes {
public:
    using Duration = model::Duration;

    explicit ReplyTimes(Duration assumed) : usual_{assumed} {}

    [[nodiscard]] Duration usual() const { return usual_; }

    /// A few times the slowest reply, for a device with a steady record. Otherwise `timeout`.
    [[nodiscard]] Duration routine_wait(Duration timeout) const {
        if (replies_ < replies_for_a_record || full_waits_left_ > 0) return timeout;
        return std::min(std::max(margin * std::max(slowest_, slowest_before_), shortest_wait), timeout);
    }

    void note_reply(Duration delay) {
        usual_ = replies_ == 0 ? delay : usual_ + (delay - usual_) / 8;
        if (++replies_ % replies_remembered == 0) slowest_before_ = std::exchange(slowest_, {});
        note_slow_reply(delay);
    }

    /// For one that came too late to be used.
    void note_slow_reply(Duration delay) { slowest_ = std::max(slowest_, delay); }

    void note_request() { full_waits_left_ = std::max(full_waits_left_ - 1, 0); }
    void wait_in_full(int requests) { full_waits_left_ = std::max(full_waits_left_, requests); }

private:
    static constexpr std::uint64_t replies_for_a_record = 8;
    /// A slow reply is forgotten after this many more at the least, and twice as many at the most.
    static constexpr std::uint64_t replies_remembered = 500;
    static constexpr int margin = 4;
    /// USB adapters hand over what they have heard every 16 ms, and a busy computer adds to that.
    static constexpr Duration shortest_wait = std::chrono::milliseconds{40};

    Duration usual_;
    Duration slowest_{};
    Duration slowest_before_{};
    std::uint64_t replies_ = 0;
    int full_waits_left_ = 0;
};

}  // namespace rtu2mqtt::bus
