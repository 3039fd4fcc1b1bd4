#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "bus/poll_schedule.hpp"

namespace rtu2mqtt::bus {

enum class Priority : std::uint8_t {
    urgent,  // goes first, even to a device that is out of step or thought offline
    command,
    poll,
    spare,  // takes only the time that the polls leave, as a scan does
};

/// What the requests of one command, or of one login, have in common.
struct RequestOwner {
    /// Until its first write, its cancellable requests fail unsent from this time on.
    TimePoint expires = never;
    /// Once a reason is given here, its cancellable requests fail unsent.
    std::optional<std::string> cancelled{};
    /// How many of its writes have reached the wire.
    unsigned writes_sent = 0;
    TimePoint first_write_at{};
    /// A safe value waits for it to end.
    bool is_in_the_way = false;

    [[nodiscard]] TimePoint deadline() const { return writes_sent == 0 ? expires : never; }

    /// Why it must not start anything more, if that is so.
    [[nodiscard]] std::optional<std::string> reason_to_end(TimePoint now) const {
        if (!cancelled && now >= deadline()) return "the command expired before its first write";
        return cancelled;
    }
};

/// How one request is to be scheduled.
struct RequestOptions {
    Priority priority = Priority::command;
    /// For a poll.
    PollTimer* timer = nullptr;
    RequestOwner* owner = nullptr;
    bool is_cancellable = false;
    /// It goes directly after the request before it. Only an urgent request to another device may come in between.
    bool is_chained = false;
    /// It rests on what has just been read, and fails unsent from this time on.
    TimePoint stale_at = never;
};

}  // namespace rtu2mqtt::bus
