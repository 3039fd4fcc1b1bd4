#include "outputs/telemetry/queue.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace rtu2mqtt::outputs::telemetry {
namespace {

std::size_t memory_of(const TelemetryMessage& message) { return sizeof message + message.payload.capacity(); }
std::size_t memory_of(const Sample& sample) { return sizeof sample + sample.values.capacity(); }

}  // namespace

void MessageList::push_back(TelemetryMessage message) {
    bytes_ += memory_of(messages_.emplace_back(std::move(message)));
}

void MessageList::push_front(TelemetryMessage message) {
    bytes_ += memory_of(messages_.emplace_front(std::move(message)));
}

TelemetryMessage MessageList::pop_front() {
    bytes_ -= memory_of(messages_.front());
    auto message = std::move(messages_.front());
    messages_.pop_front();
    return message;
}

void MessageList::forget_rows() {
    for (auto& message : messages_) message.row = 0;
}

TelemetryQueue::TelemetryQueue(bool has_buffer, std::shared_ptr<model::BrokerStatistics> statistics)
    : has_buffer_{has_buffer}, statistics_{std::move(statistics)} {}

bool TelemetryQueue::add(Sample sample) {
    const std::scoped_lock lock{mutex_};
    if (has_buffer_) {
        sample_bytes_ += memory_of(samples_.emplace_back(std::move(sample)));
        if (samples_.size() == 1 && wake_store_) wake_store_();
        for (; sample_bytes_ > most_bytes; samples_.pop_front()) {
            sample_bytes_ -= memory_of(samples_.front());
            count_dropped(1, "the buffer's disk does not keep up");
        }
    } else {
        ready_.push_back({sample.device, telemetry_payload(sample, ++sequences_[sample.device]), 0});
        for (; ready_.bytes() > most_bytes; ready_.pop_front()) {
            count_dropped(1, "the queue in memory is full; set telemetry.buffer to keep more");
        }
    }
    update_count();
    return !has_buffer_;
}

void TelemetryQueue::take_unstored_from(TelemetryQueue& old) {
    old.on_disconnected();
    const std::scoped_lock lock{mutex_, old.mutex_};
    while (!old.ready_.empty()) {
        if (auto message = old.ready_.pop_front(); message.row == 0) ready_.push_back(std::move(message));
    }
}

bool TelemetryQueue::send_next(topics::Publisher& publisher, model::TimePoint /*now*/) {
    const std::scoped_lock lock{mutex_};
    if (ready_.empty()) return false;
    auto message = ready_.pop_front();
    const auto ticket =
        publisher.outbox().send_confirmed(publisher.names().of_device(message.device, "telemetry"), message.payload);
    in_flight_.push_back({ticket, std::move(message), false});
    if (ready_.empty() && wake_store_) wake_store_();
    return true;
}

void TelemetryQueue::on_answer(mqtt::Ticket ticket, bool accepted) {
    const std::scoped_lock lock{mutex_};
    const auto found = std::ranges::find(in_flight_, ticket, &InFlight::ticket);
    if (found == in_flight_.end()) return;
    found->answered = true;
    if (!accepted) count_dropped(1, "the broker refuses it");
    for (; !in_flight_.empty() && in_flight_.front().answered; in_flight_.pop_front()) {
        delivered_row_ = std::max(delivered_row_, in_flight_.front().message.row);
    }
    if (in_flight_.empty() && wake_store_) wake_store_();
    update_count();
}

void TelemetryQueue::on_disconnected() {
    const std::scoped_lock lock{mutex_};
    for (; !in_flight_.empty(); in_flight_.pop_back()) ready_.push_front(std::move(in_flight_.back().message));
}

TelemetryQueue::Status TelemetryQueue::status() const {
    const std::scoped_lock lock{mutex_};
    return {!samples_.empty(), ready_.bytes(), delivered_row_};
}

void TelemetryQueue::set_store(std::function<void()> wake) {
    const std::scoped_lock lock{mutex_};
    wake_store_ = std::move(wake);
}

std::deque<Sample> TelemetryQueue::take_samples() {
    const std::scoped_lock lock{mutex_};
    stored_ += samples_.size();
    sample_bytes_ = 0;
    return std::exchange(samples_, {});
}

void TelemetryQueue::add_stored(std::vector<TelemetryMessage> messages) {
    const std::scoped_lock lock{mutex_};
    stored_ -= std::min<std::uint64_t>(stored_, messages.size());
    for (auto& message : messages) ready_.push_back(std::move(message));
    update_count();
}

void TelemetryQueue::set_stored(std::uint64_t count) {
    const std::scoped_lock lock{mutex_};
    stored_ = count;
    update_count();
}

void TelemetryQueue::forget_rows() {
    const std::scoped_lock lock{mutex_};
    ready_.forget_rows();
    for (auto& sent : in_flight_) sent.message.row = 0;
    delivered_row_ = 0;
}

void TelemetryQueue::count_dropped(std::uint64_t count, std::string_view why) {
    const std::uint64_t before = statistics_->telemetry_dropped.fetch_add(count);
    // One line each time that the total doubles.
    if (std::bit_width(before + count) == std::bit_width(before)) return;
    spdlog::warn("telemetry: {} messages dropped so far, the oldest first: {}", before + count, why);
}

void TelemetryQueue::update_count() {
    statistics_->telemetry_waiting = samples_.size() + stored_ + ready_.size() + in_flight_.size();
}

}  // namespace rtu2mqtt::outputs::telemetry
