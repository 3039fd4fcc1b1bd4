#include "outputs/telemetry/queue.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <ctime>
#include <utility>

#include "outputs/topics/milestone.hpp"

namespace rtu2mqtt::outputs::telemetry {
namespace {

using std::chrono::milliseconds;

constexpr std::chrono::seconds least_clock_step{2};

std::size_t memory_of(const Sample& sample) { return sizeof sample + sample.values.capacity(); }

}  // namespace

milliseconds system_boot_time() {
    timespec uptime{};
    clock_gettime(CLOCK_BOOTTIME, &uptime);  // Unlike the steady clock, it goes on while the computer is suspended.
    const auto since_boot = std::chrono::seconds{uptime.tv_sec} + std::chrono::nanoseconds{uptime.tv_nsec};
    return std::chrono::duration_cast<milliseconds>(std::chrono::system_clock::now().time_since_epoch() - since_boot);
}

TelemetryQueue::TelemetryQueue(std::string name, bool has_buffer, std::shared_ptr<model::BrokerStatistics> statistics,
                               BootTime boot_time)
    : name_{std::move(name)},
      has_buffer_{has_buffer},
      statistics_{std::move(statistics)},
      boot_time_{std::move(boot_time)},
      booted_at_{boot_time_()} {}

bool TelemetryQueue::add(Sample sample) {
    const std::scoped_lock lock{mutex_};
    follow_clock();
    if (has_buffer_) {
        sample_bytes_ += memory_of(samples_.emplace_back(std::move(sample)));
        if (samples_.size() == 1 && wake_store_) wake_store_();
        for (; sample_bytes_ > most_bytes; samples_.pop_front()) {
            sample_bytes_ -= memory_of(samples_.front());
            count_dropped(1, "the disk of the buffer is too slow");
        }
    } else {
        add_ready({sample.device, telemetry_payload(sample, ++sequences_[sample.device])});
        drop_excess();
    }
    update_count();
    return !has_buffer_;
}

void TelemetryQueue::add_ready(TelemetryMessage message) {
    message.number = ++last_number_;
    last_row_ = std::max(last_row_, message.row);
    ready_.add(std::move(message));
}

void TelemetryQueue::drop_excess() {
    while (ready_.bytes() + held_bytes() > most_bytes) {
        const auto age = [&](const MessageList* list) {
            return list->empty() ? 0 : last_number_ + 1 - list->front().number;
        };
        std::ranges::max(lists(), {}, age)->pop_front();
        count_dropped(1, "the queue in memory is full; set telemetry.buffer to keep more");
    }
}

void TelemetryQueue::follow_clock() {
    const milliseconds booted_at = boot_time_();
    const milliseconds step = booted_at - std::exchange(booted_at_, booted_at);
    if (std::chrono::abs(step) < least_clock_step) return;
    for (auto& sample : samples_) sample.unix_ms += step.count();
    for (MessageList* list : lists()) {
        list->revise([&](TelemetryMessage& message) {
            if (message.number <= sent_number_) return true;
            // A row must change in the file first, or a crash would bring its `seq` back with the old time.
            if (message.row != 0) return false;
            message.payload = with_time_moved(message.payload, step);
            return true;
        });
    }
    if (!has_buffer_) return;
    last_row_ = sent_row_;
    clock_step_ = clock_step_.value_or(milliseconds{}) + step;
    if (wake_store_) wake_store_();
}

std::vector<MessageList*> TelemetryQueue::lists() {
    std::vector all{&ready_};
    for (auto& [device, held] : held_) all.push_back(&held.messages);
    return all;
}

MessageList& TelemetryQueue::list_for(const std::string& device) {
    const auto held = held_.find(device);
    return held == held_.end() ? ready_ : held->second.messages;
}

std::size_t TelemetryQueue::held_bytes() const {
    std::size_t bytes = 0;
    for (const auto& [device, held] : held_) bytes += held.messages.bytes();
    return bytes;
}

void TelemetryQueue::take_unstored_from(TelemetryQueue& old) {
    old.on_disconnected();
    // The old store writes its rows and samples when it closes, unless it cannot write.
    const bool takes_all = old.statistics_->buffer_failing;
    take_messages_from(old, takes_all);
    if (!takes_all) return;
    for (Sample& sample : old.take_samples()) add(std::move(sample));
}

void TelemetryQueue::take_messages_from(TelemetryQueue& old, bool takes_all) {
    const std::scoped_lock lock{mutex_, old.mutex_};
    for (MessageList* list : old.lists()) {
        list->revise([&](const TelemetryMessage& message) {
            if (message.row != 0 && !takes_all) return true;
            ready_.add({message.device, message.payload, 0, message.number});
            return message.row != 0;
        });
    }
    last_number_ = old.last_number_;
    sent_number_ = old.sent_number_;
}

/// The retries need no deadline, since the connection is probed more than once a second.
MessageList* TelemetryQueue::next_to_send(model::TimePoint now) {
    std::erase_if(held_, [](const auto& each) { return each.second.messages.empty() && !each.second.is_refused; });
    while (!ready_.empty() && held_.contains(ready_.front().device) && held_bytes() < most_bytes) {
        MessageList& list = list_for(ready_.front().device);
        list.add(ready_.pop_front());
        if (ready_.empty() && wake_store_) wake_store_();
    }
    for (auto& [device, held] : held_) {
        if (held.messages.empty()) continue;
        if (!held.is_refused) return &held.messages;
        if (!held.retry_at) held.retry_at = now + mqtt::retry_pause;
        if (now < *held.retry_at) continue;
        held.retry_at = model::never;  // until it is answered
        return &held.messages;
    }
    return ready_.empty() || held_.contains(ready_.front().device) ? nullptr : &ready_;
}

bool TelemetryQueue::send_next(topics::Publisher& publisher, model::TimePoint now) {
    return hand_over_next(now, [&](const TelemetryMessage& message) {
        return publisher.outbox().send_confirmed(publisher.names().of_device(message.device, "telemetry"),
                                                 message.payload);
    });
}

bool TelemetryQueue::hand_over_next(model::TimePoint now,
                                    const std::function<mqtt::Ticket(const TelemetryMessage&)>& send) {
    const std::scoped_lock lock{mutex_};
    if (ready_.empty() && held_.empty()) return false;
    follow_clock();
    MessageList* list = next_to_send(now);
    if (list == nullptr) return false;
    auto message = list->pop_front();
    sent_number_ = std::max(sent_number_, message.number);
    sent_row_ = std::max(sent_row_, message.row);
    const auto ticket = send(message);
    in_flight_.push_back({ticket, std::move(message)});
    if (ready_.empty() && wake_store_) wake_store_();
    return true;
}

void TelemetryQueue::on_answer(mqtt::Ticket ticket, mqtt::Verdict verdict) {
    const std::scoped_lock lock{mutex_};
    const auto found = std::ranges::find(in_flight_, ticket, &InFlight::ticket);
    if (found == in_flight_.end()) return;
    if (verdict == mqtt::Verdict::not_now) {
        Held& held = held_[found->message.device];
        held.messages.add(std::move(found->message));
        held.is_refused = true;
        held.retry_at.reset();
    } else if (const auto held = held_.find(found->message.device); held != held_.end()) {
        held->second.is_refused = false;
    }
    if (verdict == mqtt::Verdict::never) count_dropped(1, "the broker can never accept them");
    in_flight_.erase(found);
    if (in_flight_.empty() && wake_store_) wake_store_();
    update_count();
}

void TelemetryQueue::on_disconnected() {
    const std::scoped_lock lock{mutex_};
    for (; !in_flight_.empty(); in_flight_.pop_back()) {
        MessageList& list = list_for(in_flight_.back().message.device);
        list.add(std::move(in_flight_.back().message));
    }
    for (auto& [device, held] : held_) held.retry_at.reset();
}

TelemetryQueue::Status TelemetryQueue::status() const {
    const std::scoped_lock lock{mutex_};
    std::int64_t delivered_row = last_row_;
    const auto keep = [&](const TelemetryMessage& message) {
        if (message.row != 0) delivered_row = std::min(delivered_row, message.row - 1);
        return message.row != 0;
    };
    // Rows rise within a list, so the search of each ends at its first.
    std::ignore = std::ranges::any_of(ready_.messages(), keep);
    for (const auto& [device, held] : held_) std::ignore = std::ranges::any_of(held.messages.messages(), keep);
    for (const auto& sent : in_flight_) keep(sent.message);
    return {!samples_.empty(), ready_.bytes(), delivered_row};
}

void TelemetryQueue::set_store(std::function<void()> wake) {
    const std::scoped_lock lock{mutex_};
    wake_store_ = std::move(wake);
}

std::deque<Sample> TelemetryQueue::take_samples() {
    const std::scoped_lock lock{mutex_};
    if (clock_step_) return {};
    stored_ += samples_.size();
    sample_bytes_ = 0;
    return std::exchange(samples_, {});
}

std::optional<TelemetryQueue::ClockStep> TelemetryQueue::take_clock_step() {
    const std::scoped_lock lock{mutex_};
    follow_clock();
    if (!clock_step_) return std::nullopt;
    return ClockStep{*std::exchange(clock_step_, std::nullopt), sent_row_};
}

void TelemetryQueue::add_stored(std::vector<TelemetryMessage> messages) {
    const std::scoped_lock lock{mutex_};
    if (clock_step_) return;  // They come again with their new times.
    stored_ -= std::min<std::uint64_t>(stored_, messages.size());
    for (auto& message : messages) add_ready(std::move(message));
    update_count();
}

void TelemetryQueue::set_stored(std::uint64_t count) {
    const std::scoped_lock lock{mutex_};
    stored_ = count;
    update_count();
}

void TelemetryQueue::drop_refused_through(std::int64_t row) {
    const std::scoped_lock lock{mutex_};
    for (auto& [device, held] : held_) {
        for (; held.is_refused && !held.messages.empty() && held.messages.front().row <= row;
             held.messages.pop_front()) {
            count_dropped(1, buffer_is_full);
        }
    }
}

void TelemetryQueue::forget_rows() {
    const std::scoped_lock lock{mutex_};
    for (MessageList* list : lists()) {
        list->revise([](TelemetryMessage& message) {
            message.row = 0;
            return true;
        });
    }
    for (auto& sent : in_flight_) sent.message.row = 0;
    last_row_ = sent_row_ = 0;
}

void TelemetryQueue::count_dropped(std::uint64_t count, std::string_view why) {
    const std::uint64_t before = statistics_->telemetry_dropped.fetch_add(count);
    if (!topics::passes_milestone(before, before + count)) return;
    spdlog::warn("{}: messages dropped so far: {}. The latest were dropped because {}", name_, before + count, why);
}

void TelemetryQueue::update_count() {
    std::uint64_t count = samples_.size() + stored_ + ready_.size() + in_flight_.size();
    for (const auto& [device, held] : held_) count += held.messages.size();
    statistics_->telemetry_waiting = count;
}

}  // namespace rtu2mqtt::outputs::telemetry
