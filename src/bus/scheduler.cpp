#include "bus/scheduler.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

namespace rtu2mqtt::bus {

namespace {

using Seconds = std::chrono::duration<double>;

// On a busy line, the time that a failed probe took is waited this many times over: 1/22 stays under 5%.
constexpr int probe_rest_factor = 21;

// On a line with room. The longest leaves time to read a device within 10 s of its return.
constexpr Duration shortest_probe_gap = std::chrono::seconds{1};
constexpr Duration longest_probe_gap = std::chrono::seconds{7};

// A line has room for probes when they fit in beside the polls, and cost no poll more than this part of its rounds.
constexpr double greatest_loss_to_probes = 0.2;

// Rounds this frequent are over soon, and would show it if a flat-out poll went in between.
constexpr Duration pressing_period = std::chrono::seconds{1};

Scheduler::Turn turn_of(Ticket* ticket) {
    return ticket == nullptr ? Scheduler::Turn{} : Scheduler::Turn{ticket->station, ticket};
}

bool is_sought(const Station& station) { return station.is_offline() && !station.left_alone; }

Duration probe_gap(const Station& station) {
    return std::clamp(probe_rest_factor * station.timeout(), shortest_probe_gap, longest_probe_gap);
}

/// Whether the time has come; if not, makes sure that the scheduler is asked again then.
bool has_come(TimePoint time, TimePoint now, TimePoint& ask_again) {
    if (time > now) ask_again = std::min(ask_again, time);
    return time <= now;
}

}  // namespace

Scheduler::Turn Scheduler::next(TimePoint now) {
    TimePoint ask_again = never;
    if (const Turn chained = first_insisting(Priority::chained); chained.station) return chained;

    const Turn urgent = first_insisting(Priority::urgent);
    const Turn command = urgent.station ? urgent : first_command(now, ask_again);
    if (command.station) {
        const Priority priority = urgent.station ? Priority::urgent : Priority::command;
        if (allowance_of(priority, !command.station->needs_probe()).is_left()) return command;
    }

    if (const Turn routine = next_routine(now, ask_again); routine.station) return routine;
    return command.station ? command : Turn{.ask_again = ask_again};
}

void Scheduler::account(const Turn& turn, TimePoint start, TimePoint end, bool answered) {
    const Duration took = end - start;
    const Priority priority = turn.ticket == nullptr ? Priority::poll : turn.ticket->claim.priority;
    const Duration idle = std::max(start - std::exchange(last_turn_ended_, end), Duration{});
    for (Allowance* allowance : {&urgent_allowance_, &unanswered_allowance_, &command_allowance_}) {
        allowance->earn(priority == Priority::poll ? idle + took : idle);
    }
    if (priority != Priority::poll) allowance_of(priority, answered).spend(took);

    if (turn.ticket == nullptr && turn.station->is_offline()) probes_affordable_at_ = end + probe_rest_factor * took;

    Rhythm* rhythm = turn.ticket == nullptr ? nullptr : turn.ticket->claim.rhythm;
    if (rhythm == nullptr) return;
    // A lost reply is an accident, not a cost to plan by.
    if (answered) rhythm->spent += took;
    if (giving_way_ && (rhythm->is_flat_out() || rhythm->period > giving_way_->period)) giving_way_.reset();
    if (rhythm->is_flat_out()) {
        flat_out_owed_at_ = start + std::chrono::duration_cast<Duration>(took / Timetable::flat_out_share);
    }
}

// What silent devices cost is not held against urgent requests to those that answer.
Scheduler::Allowance& Scheduler::allowance_of(Priority priority, bool answers) {
    if (priority != Priority::urgent) return command_allowance_;
    return answers ? urgent_allowance_ : unanswered_allowance_;
}

// A device in doubt may cost a timeout, which those that answer need not wait for.
Scheduler::Turn Scheduler::first_insisting(Priority priority) const {
    Ticket* in_doubt = nullptr;
    for (Ticket* ticket : tickets_) {
        if (ticket->claim.priority != priority) continue;
        if (!ticket->station->needs_probe()) return turn_of(ticket);
        if (in_doubt == nullptr) in_doubt = ticket;
    }
    return turn_of(in_doubt);
}

Scheduler::Turn Scheduler::first_command(TimePoint now, TimePoint& ask_again) const {
    for (Ticket* ticket : tickets_) {
        if (ticket->claim.priority != Priority::command) continue;
        if (ticket->station->needs_probe()) return {ticket->station};
        if (has_come(ticket->station->in_step_at(), now, ask_again)) return turn_of(ticket);
    }
    return {};
}

Scheduler::Turn Scheduler::next_routine(TimePoint now, TimePoint& ask_again) {
    Ticket* poll = next_poll(now, ask_again);
    // A probe stalls the line, so it starts when nothing else is waiting, unless something always is.
    if (poll == nullptr || poll->claim.rhythm->is_flat_out() || timetable_.is_full()) {
        if (Station* offline = next_offline_probe(now, ask_again)) return {offline};
    }
    if (poll != nullptr && poll->station->needs_probe()) return {poll->station};
    return turn_of(poll);
}

// Timed polls go by earliest deadline. Flat-out ones fill what is left, oldest round first.
Ticket* Scheduler::next_poll(TimePoint now, TimePoint& ask_again) {
    Ticket* timed = nullptr;
    Ticket* flat_out = nullptr;
    // A device in doubt may cost a timeout, so those that are known to answer go first.
    // Of equals, a round that has begun is finished, which keeps each read at its place in the period.
    const auto rank = [&](const Ticket& ticket) {
        TimePoint deadline = timetable_.deadline(*ticket.claim.rhythm);
        if (ticket.station->needs_probe()) deadline = std::max(deadline, ticket.station->failed_at()) + Duration{1};
        return std::pair{deadline, ticket.claim.rhythm->spent == Duration{}};
    };
    for (Ticket* ticket : tickets_) {
        const Station& station = *ticket->station;
        if (ticket->claim.priority != Priority::poll || station.polls_held) continue;
        if (!station.needs_probe() && !has_come(station.in_step_at(), now, ask_again)) continue;

        Ticket*& best = ticket->claim.rhythm->is_flat_out() ? flat_out : timed;
        if (best != nullptr && rank(*best) <= rank(*ticket)) continue;
        if (!should_give_way(*ticket, now)) best = ticket;
    }
    if (timed == nullptr || flat_out == nullptr) return timed == nullptr ? flat_out : timed;
    const bool is_pressing = timed->claim.rhythm->period <= pressing_period && timetable_.demand() <= 1;
    return now >= flat_out_owed_at_ && !is_pressing ? flat_out : timed;
}

// A request cannot be interrupted, so a long one waits for a faster round that it would make late.
// That round's own alarm has the scheduler asked again.
bool Scheduler::should_give_way(const Ticket& ticket, TimePoint now) {
    const Rhythm& rhythm = *ticket.claim.rhythm;
    const Duration cost = ticket.station->cost(ticket.request);
    const Rhythm* faster = timetable_.delayed_by(rhythm, now, now + cost);
    if (faster == nullptr) return false;

    const bool is_overdue = rhythm.is_flat_out() ? timetable_.demand() > 1 : now + cost > timetable_.deadline(rhythm);
    const bool never_fits = cost - cost / 8 > timetable_.slot(rhythm);
    if (is_overdue || never_fits) return false;

    if (!giving_way_) giving_way_ = GivingWay{now, faster->period};
    return now < giving_way_->since + 2 * giving_way_->period;
}

Station* Scheduler::next_offline_probe(TimePoint now, TimePoint& ask_again) const {
    Station* longest_waiting = nullptr;
    for (Station* station : stations_) {
        if (!is_sought(*station)) continue;
        if (station->failed_at() == TimePoint::min()) return station;
        const Duration gap = timetable_.is_empty() ? shortest_probe_gap : probe_gap(*station);
        if (!has_come(std::max(station->failed_at() + gap, station->worth_probing_at()), now, ask_again)) continue;
        if (longest_waiting == nullptr || station->failed_at() < longest_waiting->failed_at())
            longest_waiting = station;
    }
    if (longest_waiting == nullptr || has_room_for_probes()) return longest_waiting;
    return has_come(probes_affordable_at_, now, ask_again) ? longest_waiting : nullptr;
}

bool Scheduler::has_room_for_probes() const {
    if (timetable_.is_empty()) return true;
    double share = 0;
    double loss = 0;
    for (const Station* station : stations_) {
        if (!is_sought(*station)) continue;
        const Seconds cycle = station->timeout() + probe_gap(*station);
        share += station->timeout() / cycle;
        loss += timetable_.loss_from(station->timeout()) / cycle;
    }
    return !timetable_.has_flat_out() && !timetable_.is_full(share) && loss <= greatest_loss_to_probes;
}

}  // namespace rtu2mqtt::bus
