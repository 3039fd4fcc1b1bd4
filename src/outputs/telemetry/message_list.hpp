#pragma once

#include <algorithm>
#include <deque>
#include <utility>

#include "outputs/telemetry/buffer_file.hpp"

namespace rtu2mqtt::outputs::telemetry {

/// Messages in the order of their numbers, with the memory that they take.
class MessageList {
public:
    void add(TelemetryMessage message) {
        bytes_ += memory_of(message);
        const auto place = std::ranges::upper_bound(messages_, message.number, {}, &TelemetryMessage::number);
        messages_.insert(place, std::move(message));
    }

    TelemetryMessage pop_front() {
        bytes_ -= memory_of(messages_.front());
        auto message = std::move(messages_.front());
        messages_.pop_front();
        return message;
    }

    /// Lets `edit` change each message, and keeps those for which it returns true.
    template <typename Edit>
    void revise(const Edit& edit) {
        bytes_ = 0;
        for (auto& message : std::exchange(messages_, {})) {
            if (edit(message)) add(std::move(message));
        }
    }

    [[nodiscard]] const std::deque<TelemetryMessage>& messages() const { return messages_; }
    [[nodiscard]] const TelemetryMessage& front() const { return messages_.front(); }
    [[nodiscard]] bool empty() const { return messages_.empty(); }
    [[nodiscard]] std::size_t size() const { return messages_.size(); }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }

private:
    static std::size_t memory_of(const TelemetryMessage& message) {
        return sizeof message + message.payload.capacity();
    }

    std::deque<TelemetryMessage> messages_;
    std::size_t bytes_ = 0;
};

}  // namespace rtu2mqtt::outputs::telemetry
