#include "outputs/telemetry/store.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "model/text.hpp"

namespace rtu2mqtt::outputs::telemetry {
namespace {

// With the time that a commit takes, a crash then loses under a second.
constexpr std::chrono::milliseconds commit_interval{750};
constexpr std::chrono::seconds reopen_interval{5};
constexpr std::size_t bytes_per_refill = 32 << 10;

}  // namespace

TelemetryStore::TelemetryStore(model::TelemetrySettings settings, std::shared_ptr<TelemetryQueue> queue,
                               std::shared_ptr<model::BrokerStatistics> statistics)
    : settings_{std::move(settings)}, queue_{std::move(queue)}, statistics_{std::move(statistics)} {}

TelemetryStore::Outcome TelemetryStore::work(model::TimePoint now, bool must_commit) {
    if (!file_ && now >= next_open_) open(now);
    if ((must_commit || now >= next_commit_) && has_uncommitted()) {
        next_commit_ = now + commit_interval;
        number_samples();
        if (file_) commit(now);
        for (; unsaved_.bytes() > TelemetryQueue::most_bytes; unsaved_.pop_front()) {
            queue_->count_dropped(1, "the buffer cannot be written, and the queue in memory is full");
        }
    }
    Outcome outcome{.has_queued = refill_queue(now)};
    queue_->set_stored(rows_not_queued() + unsaved_.size());
    statistics_->buffer_bytes = file_ ? file_->bytes() : 0;
    if (!file_) outcome.next = next_open_;
    if (has_uncommitted()) outcome.next = std::min(next_commit_, outcome.next.value_or(next_commit_));
    return outcome;
}

bool TelemetryStore::has_uncommitted() const {
    const auto status = queue_->status();
    return status.has_samples || (file_ && (!unsaved_sequences_.empty() || status.delivered_row >= file_->first_row()));
}

std::uint64_t TelemetryStore::rows_not_queued() const {
    return file_ ? static_cast<std::uint64_t>(std::max<std::int64_t>(file_->last_row() - queued_row_, 0)) : 0;
}

void TelemetryStore::open(model::TimePoint now) {
    auto opened = BufferFile::open(settings_.buffer, settings_.buffer_size);
    if (!opened && opened.error().damaged) {
        close_after(opened.error(), now);
        opened = BufferFile::open(settings_.buffer, settings_.buffer_size);
    }
    next_open_ = now + reopen_interval;
    if (!opened) {
        report_failure(opened.error().cause);
        return;
    }
    file_ = std::move(*opened);
    queued_row_ = file_->first_row() - 1;
    unsaved_sequences_ = sequences_;
    for (const auto& [device, seq] : file_->sequences()) {
        sequences_[device] = std::max(sequences_[device], seq);
        if (sequences_[device] == seq) unsaved_sequences_.erase(device);
    }
    if (rows_not_queued() > 0)
        spdlog::info("telemetry: {} messages from an earlier run are waiting", rows_not_queued());
}

void TelemetryStore::number_samples() {
    for (const auto& sample : queue_->take_samples()) {
        const auto seq = unsaved_sequences_[sample.device] = ++sequences_[sample.device];
        unsaved_.push_back({sample.device, telemetry_payload(sample, seq), 0});
    }
}

void TelemetryStore::commit(model::TimePoint now) {
    const auto delivered = queue_->status().delivered_row;
    const bool adds_messages = !unsaved_.empty();
    if (const auto committed = file_->commit(delivered, unsaved_.messages(), unsaved_sequences_); committed) {
        unsaved_ = {};
        unsaved_sequences_.clear();
        if (adds_messages && std::exchange(is_failing_, false)) {
            statistics_->buffer_failing = false;
            spdlog::info("telemetry: the buffer works again");
        }
    } else if (committed.error().damaged) {
        close_after(committed.error(), now);
        return;
    } else {
        report_failure(committed.error().cause);
        // Deleting what was delivered may work where adding does not, and it makes room.
        if (adds_messages) std::ignore = file_->commit(delivered, {}, {});
    }
    // Rows that the cap took after they were queued are still sent.
    if (const auto gone_through = file_->first_row() - 1; gone_through > queued_row_) {
        queue_->count_dropped(static_cast<std::uint64_t>(gone_through - queued_row_), "the buffer is at its size cap");
        queued_row_ = gone_through;
    }
}

bool TelemetryStore::refill_queue(model::TimePoint now) {
    if (queue_->status().ready_bytes > 0) return false;
    std::vector<TelemetryMessage> messages;
    if (rows_not_queued() > 0) {
        auto rows = file_->read_after(queued_row_, bytes_per_refill);
        if (!rows) {
            close_after(rows.error(), now);
            return false;
        }
        messages = std::move(*rows);
        queued_row_ = messages.back().row;
    } else if (is_failing_) {
        for (std::size_t bytes = 0; bytes < bytes_per_refill && !unsaved_.empty();) {
            bytes += messages.emplace_back(unsaved_.pop_front()).payload.size();
        }
    }
    if (messages.empty()) return false;
    queue_->add_stored(std::move(messages));
    return true;
}

void TelemetryStore::close_after(const FileError& error, model::TimePoint now) {
    const auto unreadable = rows_not_queued();
    file_.reset();
    queue_->forget_rows();
    next_open_ = now + reopen_interval;
    if (!error.damaged) {
        report_failure(error.cause);
    } else if (const auto name = BufferFile::set_aside(settings_.buffer)) {
        spdlog::error("telemetry: the buffer is damaged ({}); it was set aside as {}, and a new one is begun",
                      model::printable(error.cause, 200), name->string());
        queue_->count_dropped(unreadable, "they are in the damaged buffer");
        next_open_ = now;
    } else {
        report_failure("it is damaged, and cannot be set aside: " + name.error());
    }
}

void TelemetryStore::report_failure(const std::string& cause) {
    statistics_->buffer_failing = true;
    if (std::exchange(is_failing_, true)) return;
    spdlog::error("telemetry: cannot use the buffer {}: {}; messages are queued in memory meanwhile", settings_.buffer,
                  model::printable(cause, 200));
}

}  // namespace rtu2mqtt::outputs::telemetry
