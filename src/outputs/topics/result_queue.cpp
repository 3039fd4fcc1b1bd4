#include "outputs/topics/result_queue.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <bit>
#include <utility>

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
    Entry entry{++added_, result.target, model::to_json(result), may_have_written(result)};
    bytes_ += entry.bytes();
    list_for(entry).push_back(std::move(entry));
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
    entry.ticket = outbox.send_confirmed(names.of_device(entry.target, "result"), entry.payload);
}

void ResultQueue::on_answer(mqtt::Ticket ticket, bool accepted) {
    const auto found = std::ranges::find(in_flight_, ticket, &Entry::ticket);
    if (found == in_flight_.end()) return;
    if (accepted) {
        bytes_ -= found->bytes();
    } else {
        drop(*found, "the broker refuses it");
    }
    in_flight_.erase(found);
}

void ResultQueue::on_disconnected() {
    if (!in_flight_.empty() && ++in_flight_.front().lost_connections == most_lost_connections) {
        drop(in_flight_.front(), "the connection ends each time that it is sent");
        in_flight_.pop_front();
    }
    for (; !in_flight_.empty(); in_flight_.pop_back()) {
        auto& list = list_for(in_flight_.back());
        list.push_front(std::move(in_flight_.back()));
    }
}

void ResultQueue::drop(const Entry& entry, std::string_view why) {
    bytes_ -= entry.bytes();
    const std::uint64_t count = ++(entry.may_have_written ? dropped_after_writes_ : dropped_others_);
    if (!std::has_single_bit(count)) return;  // One line each time that the count doubles.
    spdlog::error("mqtt: a result for {} is dropped: {} ({} so far, of commands that {})", entry.target, why, count,
                  entry.may_have_written ? "may have written; see the audit lines" : "wrote nothing");
}

}  // namespace rtu2mqtt::outputs::topics
