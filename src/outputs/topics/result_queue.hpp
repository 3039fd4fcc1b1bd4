#pragma once

#include <cstdint>
#include <deque>
#include <string>

#include "model/command.hpp"
#include "mqtt/outbox.hpp"
#include "outputs/topics/names.hpp"

namespace rtu2mqtt::outputs::topics {

/// Keeps the results of commands, in order, until the broker has acknowledged them.
class ResultQueue {
public:
    /// Above 4 MiB the oldest results are dropped, beginning with those of commands that wrote nothing.
    void add(const model::CommandResult& result);

    /// The device or group of the result that can be sent next; null when there is none.
    [[nodiscard]] const std::string* next_target();
    void send_next(const TopicNames& names, mqtt::Outbox& outbox);

    void on_answer(mqtt::Ticket ticket, bool accepted);
    /// What was not acknowledged will be sent again.
    void on_disconnected();

    [[nodiscard]] std::size_t size() const { return after_writes_.size() + others_.size() + in_flight_.size(); }

private:
    struct Entry {
        std::uint64_t number = 0;
        std::string target{};
        std::string payload{};
        bool may_have_written = false;
        /// How many connections have ended while the broker had this result to answer next.
        int lost_connections = 0;
        mqtt::Ticket ticket = 0;

        [[nodiscard]] std::size_t bytes() const { return sizeof(Entry) + target.size() + payload.size(); }
    };

    std::deque<Entry>& list_for(const Entry& entry) { return entry.may_have_written ? after_writes_ : others_; }
    std::deque<Entry>& list_with_oldest();
    void drop(const Entry& entry, std::string_view why);

    // Two lists, so that the result to drop under a flood is always at the front of one.
    std::deque<Entry> after_writes_;
    std::deque<Entry> others_;
    std::deque<Entry> in_flight_;
    std::size_t bytes_ = 0;
    std::uint64_t added_ = 0;
    std::uint64_t dropped_after_writes_ = 0;
    std::uint64_t dropped_others_ = 0;
};

}  // namespace rtu2mqtt::outputs::topics
