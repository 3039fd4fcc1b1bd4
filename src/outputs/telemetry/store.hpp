#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "model/service_settings.hpp"
#include "outputs/telemetry/buffer_file.hpp"
#include "outputs/telemetry/queue.hpp"

namespace rtu2mqtt::outputs::telemetry {

/// Store and forward: moves samples from the queue to the buffer file, and from there back to the queue.
///
/// A message is stored with its `seq` before it is sent, so after a crash no number is skipped or given out twice.
/// While the file cannot be written, messages pass through memory instead. Every call may wait for the disk.
class TelemetryStore {
public:
    TelemetryStore(model::TelemetrySettings settings, std::shared_ptr<TelemetryQueue> queue,
                   std::shared_ptr<model::BrokerStatistics> statistics);

    struct Outcome {
        /// Whether the queue got messages to send.
        bool has_queued = false;
        /// When there is more to do, even if the queue does not call.
        std::optional<model::TimePoint> next{};
    };

    /// `must_commit` commits now, without waiting for the batch to be due.
    Outcome work(model::TimePoint now, bool must_commit = false);

private:
    void open(model::TimePoint now);
    void number_samples();
    void commit(model::TimePoint now);
    bool refill_queue(model::TimePoint now);
    void close_after(const FileError& error, model::TimePoint now);
    void report_failure(const std::string& cause);
    [[nodiscard]] bool has_uncommitted() const;
    [[nodiscard]] std::uint64_t rows_not_queued() const;

    model::TelemetrySettings settings_;
    std::shared_ptr<TelemetryQueue> queue_;
    std::shared_ptr<model::BrokerStatistics> statistics_;
    std::optional<BufferFile> file_;
    Sequences sequences_;
    Sequences unsaved_sequences_;
    MessageList unsaved_;
    std::int64_t queued_row_ = 0;
    model::TimePoint next_open_{};
    model::TimePoint next_commit_{};
    bool is_failing_ = false;
};

}  // namespace rtu2mqtt::outputs::telemetry
