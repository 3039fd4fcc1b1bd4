#pragma once

#include <algorithm>
#include <coroutine>
#include <cstdint>
#include <optional>
#include <vector>

#include "bus/station.hpp"
#include "bus/timetable.hpp"

namespace rtu2mqtt::bus {

enum class Priority : std::uint8_t {
    chained,  // directly after the request before it, with nothing in between
    urgent,   // first, and even to a device that is out of step or thought offline
    command,
    poll,
};

/// On what terms a request asks for the wire.
struct Claim {
    Priority priority = Priority::command;
    /// For a poll.
    Rhythm* rhythm = nullptr;
    /// It fails unsent at this time.
    TimePoint expires = never;
    /// It fails unsent once its station `expects_urgent`.
    bool yields = false;
};

/// A request that waits for the wire, and the task that waits for its outcome.
struct Ticket {
    Station* station = nullptr;
    modbus::Request request{};
    Claim claim{};
    std::coroutine_handle<> task{};
    modbus::Outcome outcome{};
    /// An answer that is believed only if it is given again.
    std::optional<modbus::Outcome> unconfirmed{};
};

/// Decides who gets the wire next. It does no I/O and reads no clock.
class Scheduler {
public:
    explicit Scheduler(TimePoint now) : timetable_{now} {}

    Timetable& timetable() { return timetable_; }

    void add(Station& station) { stations_.push_back(&station); }
    void add(Ticket& ticket) { tickets_.push_back(&ticket); }
    void remove(const Station& station) { std::erase(stations_, &station); }
    void remove(const Ticket& ticket) { std::erase(tickets_, &ticket); }
    [[nodiscard]] const std::vector<Station*>& stations() const { return stations_; }
    [[nodiscard]] const std::vector<Ticket*>& tickets() const { return tickets_; }

    /// Who goes next. Without a ticket it is a probe of the station; without a station, nobody before `ask_again`.
    struct Turn {
        Station* station = nullptr;
        Ticket* ticket = nullptr;
        TimePoint ask_again = never;
    };

    [[nodiscard]] Turn next(TimePoint now);

    /// A turn has had the wire from `start` to `end`.
    void account(const Turn& turn, TimePoint start, TimePoint end, bool answered);

private:
    /// The wire time that commands may take in a row while polls wait. Polls earn it back, so a flood gets half.
    class Allowance {
    public:
        [[nodiscard]] bool is_left() const { return left_ > Duration{}; }
        void spend(Duration time) { left_ = std::max(left_ - time, -most); }
        void earn(Duration time) { left_ = std::min(left_ + time, most); }

    private:
        static constexpr Duration most = std::chrono::seconds{1};
        Duration left_ = most;
    };

    Allowance& allowance_of(Priority priority, bool answers);
    [[nodiscard]] Turn first_insisting(Priority priority) const;
    Turn first_command(TimePoint now, TimePoint& ask_again) const;
    Turn next_routine(TimePoint now, TimePoint& ask_again);
    Ticket* next_poll(TimePoint now, TimePoint& ask_again);
    bool should_give_way(const Ticket& ticket, TimePoint now);
    Station* next_offline_probe(TimePoint now, TimePoint& ask_again) const;
    [[nodiscard]] bool has_room_for_probes() const;

    Timetable timetable_;
    std::vector<Station*> stations_;
    /// In order of arrival.
    std::vector<Ticket*> tickets_;

    Allowance urgent_allowance_;
    Allowance unanswered_allowance_;
    Allowance command_allowance_;
    TimePoint last_turn_ended_{};
    TimePoint flat_out_owed_at_{};
    TimePoint probes_affordable_at_{};

    struct GivingWay {
        TimePoint since;
        Duration period;
    };
    std::optional<GivingWay> giving_way_;
};

}  // namespace rtu2mqtt::bus
