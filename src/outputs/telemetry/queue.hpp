#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "model/statistics.hpp"
#include "outputs/telemetry/buffer_file.hpp"
#include "outputs/telemetry/encoder.hpp"
#include "outputs/topics/publisher.hpp"

namespace rtu2mqtt::outputs::telemetry {

/// Messages in order, with the memory that they take.
class MessageList {
public:
    void push_back(TelemetryMessage message);
    void push_front(TelemetryMessage message);
    TelemetryMessage pop_front();
    void forget_rows();

    [[nodiscard]] const std::deque<TelemetryMessage>& messages() const { return messages_; }
    [[nodiscard]] bool empty() const { return messages_.empty(); }
    [[nodiscard]] std::size_t size() const { return messages_.size(); }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }

private:
    std::deque<TelemetryMessage> messages_;
    std::size_t bytes_ = 0;
};

/// Telemetry between the lines and the broker's acknowledgement. Any thread may call, and no call waits for a disk.
///
/// Without a buffer a sample is numbered and ready at once. With one it waits for the TelemetryStore, which numbers
/// it, stores it, and hands it back.
class TelemetryQueue final : public topics::Extension {
public:
    /// For each list that is held in memory. Beyond it the oldest go.
    static constexpr std::size_t most_bytes = 4 << 20;

    TelemetryQueue(bool has_buffer, std::shared_ptr<model::BrokerStatistics> statistics);

    /// True when there is now a message to send.
    bool add(Sample sample);

    /// Takes over the messages of the queue that it replaces, except those that are safe in a buffer file.
    void take_unstored_from(TelemetryQueue& old);

    // The broker's side.

    bool send_next(topics::Publisher& publisher, model::TimePoint now) override;
    /// A refused message is given up.
    void on_answer(mqtt::Ticket ticket, bool accepted) override;
    /// What was not acknowledged will be sent again.
    void on_disconnected() override;
    [[nodiscard]] bool needs_flush() const override { return statistics_->telemetry_waiting > 0; }

    // The store's side.

    struct Status {
        bool has_samples = false;
        std::size_t ready_bytes = 0;
        std::int64_t delivered_row = 0;
    };

    [[nodiscard]] Status status() const;
    /// Is called, on any thread, when the store has something new to do.
    void set_store(std::function<void()> wake);
    /// The samples stay in the count of what is waiting, until `set_stored`.
    std::deque<Sample> take_samples();
    void add_stored(std::vector<TelemetryMessage> messages);
    /// How many messages the store holds that it has not queued yet.
    void set_stored(std::uint64_t count);
    /// The file has been replaced, so what came from it is now only in memory.
    void forget_rows();
    void count_dropped(std::uint64_t count, std::string_view why);

private:
    struct InFlight {
        mqtt::Ticket ticket;
        TelemetryMessage message;
        bool answered;
    };

    void update_count();

    bool has_buffer_;
    std::shared_ptr<model::BrokerStatistics> statistics_;
    mutable std::mutex mutex_;
    std::function<void()> wake_store_;
    std::deque<Sample> samples_;
    std::size_t sample_bytes_ = 0;
    Sequences sequences_;
    MessageList ready_;
    std::deque<InFlight> in_flight_;
    std::uint64_t stored_ = 0;
    std::int64_t delivered_row_ = 0;
};

}  // namespace rtu2mqtt::outputs::telemetry
