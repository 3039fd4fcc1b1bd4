#include "outputs/topics/result_queue.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "outputs/topics/milestone.hpp"

namespace rtu2mqtt::outputs::topics {
namespace {

constexpr std::size_t most_result_bytes = 4 << 20;

// An MQTT 3.1.1 broker can refuse a message only by hanging up, and would do so on every connection.
constexpr int most_lost_connections = 5;

bool may_have_written(const model::CommandResult& result) {
    using enum model::Status;
    return result.verb == model::Verb::set &&
           (result.status == ok || result.status == failed || result.status == unconfirmed);
}

}  // namespace

void ResultQueue::add(const model::CommandResult& result) {
    if (!is_safe_level(result.target)) return;
    Entry entry{++added_, result.target, model::to_json(result), may_have_written(result), result.sender};
    bytes_ += entry.bytes();
    (parked_targets_.contains(entry.target) ? parked_ : list_for(entry)).push_back(std::move(entry));
    if (bytes_ > most_result_bytes) release_parked();
    while (bytes_ > most_result_bytes && size() > in_flight_.size()) {
        auto& list = others_.empty() ? after_writes_ : others_;
        drop(list.front(), "4 MiB of results are waiting for the broker");
        list.pop_front();
    }
}

std::deque<ResultQueue::Entry>& ResultQueue::list_with_oldest() {
    if (others_.empty()) return after_writes_;
    return after_writes_.empty() || others_.front().number < after_writes_.front().number ? others_ : after_writes_;
}

const std::string* ResultQueue::next_target() {
    // A result that may have cost a connection goes alone, so that no other gets the blame.
    if (!in_flight_.empty() && in_flight_.front().lost_connections > 0) return nullptr;
    const auto& list = list_with_oldest();
    return list.empty() ? nullptr : &list.front().target;
}

void ResultQueue::send_next(const TopicNames& names, mqtt::Outbox& outbox) {
    auto& list = list_with_oldest();
    Entry& entry = in_flight_.emplace_back(std::move(list.front()));
    list.pop_front();
    // The sender has chosen the response's topic, so the broker's refusal of it must not hold up or cost any result.
    // It therefore goes at QoS 0, and is repeated after only one lost connection.
    if (!entry.sender.response_topic.empty() && entry.lost_connections <= 1) {
        outbox.send(entry.sender.response_topic, entry.payload, entry.sender.correlation_data);
    }
    entry.ticket = outbox.send_confirmed(names.of_device(entry.target, "result"), entry.payload);
}

void ResultQueue::on_answer(mqtt::Ticket ticket, mqtt::Verdict verdict) {
    const auto found = std::ranges::find(in_flight_, ticket, &Entry::ticket);
    if (found == in_flight_.end()) return;
    if (verdict == mqtt::Verdict::accepted) {
        bytes_ -= found->bytes();
    } else if (verdict == mqtt::Verdict::never) {
        drop(*found, "the broker can never accept it");
    } else {
        found->lost_connections = 0;
        found->sender.response_topic.clear();
        parked_targets_.insert(found->target);
        parked_.push_back(std::move(*found));
    }
    in_flight_.erase(found);
}

model::TimePoint ResultQueue::retry_when_due(model::TimePoint now) {
    if (!parked_.empty() && !retry_at_) retry_at_ = now + mqtt::retry_pause;
    if (retry_at_ && now >= *retry_at_) release_parked();
    return retry_at_.value_or(model::never);
}

void ResultQueue::release_parked() {
    for (; !parked_.empty(); parked_.pop_back()) put_back(std::move(parked_.back()));
    parked_targets_.clear();
    retry_at_.reset();
}

void ResultQueue::put_back(Entry entry) {
    auto& list = list_for(entry);
    const auto place = std::ranges::upper_bound(list, entry.number, {}, &Entry::number);
    list.insert(place, std::move(entry));
}

void ResultQueue::on_disconnected() {
    if (!in_flight_.empty() && ++in_flight_.front().lost_connections == most_lost_connections) {
        drop(in_flight_.front(), "the connection ends each time that it is sent");
        in_flight_.pop_front();
    }
    for (; !in_flight_.empty(); in_flight_.pop_back()) put_back(std::move(in_flight_.back()));
    release_parked();
}

void ResultQueue::drop(const Entry& entry, std::string_view why) {
    bytes_ -= entry.bytes();
    const std::uint64_t count = ++(entry.may_have_written ? dropped_after_writes_ : dropped_others_);
    if (!passes_milestone(count - 1, count)) return;
    spdlog::error("mqtt: a result for {} is dropped, because {}. Its command {}. Such results dropped so far: {}",
                  entry.target, why,
                  entry.may_have_written ? "may have written a value; see its audit line in this log" : "wrote nothing",
                  count);
}

}  // namespace rtu2mqtt::outputs::topics
