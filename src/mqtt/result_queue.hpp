#pragma once

#include <cstdint>
#include <deque>
#include <string>

#include "model/time.hpp"

namespace rtu2mqtt::mqtt {

struct PendingResult {
    std::string target{};
    std::string payload{};
    model::TimePoint made_at{};
};

/// Results that wait for the broker, in bounded memory. Under a flood the oldest go.
class ResultQueue {
public:
    void push(PendingResult result);
    PendingResult pop();
    void take_all_from(ResultQueue& other);

    [[nodiscard]] bool empty() const { return results_.empty(); }
    [[nodiscard]] const PendingResult& front() const { return results_.front(); }

private:
    std::deque<PendingResult> results_;
    std::size_t bytes_ = 0;
    std::uint64_t dropped_ = 0;
};

}  // namespace rtu2mqtt::mqtt
