#include "mqtt/result_queue.hpp"

#include <spdlog/spdlog.h>

#include <bit>
#include <utility>

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::size_t most_result_bytes = 4 << 20;

std::size_t size_of(const PendingResult& result) {
    return sizeof result + result.target.size() + result.payload.size();
}

}  // namespace

void ResultQueue::push(PendingResult result) {
    bytes_ += size_of(result);
    results_.push_back(std::move(result));
    while (bytes_ > most_result_bytes) {
        pop();
        if (std::has_single_bit(++dropped_)) {
            spdlog::warn("mqtt: {} results dropped so far: commands come faster than the broker takes them", dropped_);
        }
    }
}

PendingResult ResultQueue::pop() {
    bytes_ -= size_of(results_.front());
    auto result = std::move(results_.front());
    results_.pop_front();
    return result;
}

void ResultQueue::take_all_from(ResultQueue& other) {
    while (!other.empty()) push(other.pop());
}

}  // namespace rtu2mqtt::mqtt
