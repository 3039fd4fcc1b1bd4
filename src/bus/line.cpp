#include "bus/line.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <utility>

namespace rtu2mqtt::bus {

using modbus::Fault;
using modbus::Outcome;
using namespace std::chrono_literals;

namespace {

constexpr std::size_t most_posted_jobs = 1024;
constexpr Duration reopen_interval = 1s;

// In characters. The line hears out a stray frame of this length before it calls it noise.
constexpr int longest_frame = 256;

// Together with the farewell to the broker, these keep a prompt stop under 2 s.
constexpr Duration prompt_stop_for_polls = 200ms;
constexpr Duration prompt_stop = 1s;
constexpr Duration gentle_stop = 2min;

bool contradicts(const Outcome& outcome, const Outcome& earlier) {
    if (outcome) return !earlier || *outcome != *earlier;
    const modbus::Error& error = outcome.error();
    const bool is_reply =
        error.fault == Fault::exception || error.fault == Fault::corrupt || error.fault == Fault::malformed;
    return is_reply &&
           (earlier || earlier.error().fault != error.fault || earlier.error().exception_code != error.exception_code);
}

bool is_in_the_way(const Ticket& ticket, TimePoint now) {
    return ticket.station->expects_urgent && ticket.claim.priority == Priority::command &&
           (ticket.claim.yields || ticket.station->in_step_at() > now);
}

}  // namespace

Line::Line(std::shared_ptr<model::LineState> state, std::unique_ptr<modbus::Link> link, WireCosts wire)
    : state_{std::move(state)},
      link_{std::move(link)},
      wire_{wire},
      scheduler_{now()},
      meter_{*state_, now()},
      expected_back_{now()} {}

// Tenants withdraw their tickets and alarms as they go, so they go first.
Line::~Line() { tenants_.clear(); }

void Line::attach(Station& station) {
    scheduler_.add(station);
    station.note_takeover(now());
}

Line::Exchange Line::ask(Station& station, const modbus::Request& request, const Claim& claim) {
    Ticket ticket{&station, request, claim};
    ticket.request.unit = station.unit();
    return {scheduler_, std::move(ticket)};
}

Task<> Line::sleep_for(Duration time) {
    Alarm alarm{agenda_};
    co_await alarm.until(now() + time);
}

void Line::finish_round(Rhythm& rhythm) {
    if (timetable().finish_round(rhythm, now())) ++state_->statistics.missed_deadlines;
}

bool Line::post(std::function<void()> job, bool vital) {
    {
        const std::scoped_lock lock{posted_mutex_};
        if (has_ended_ || posted_.size() >= (vital ? 2 : 1) * most_posted_jobs) return false;
        posted_.push_back(std::move(job));
        has_posted_ = true;
    }
    link_->wake();
    return true;
}

void Line::run() {
    while (!has_stopped()) step();
    {
        const std::scoped_lock lock{posted_mutex_};
        has_ended_ = true;
    }
    run_posted();
    expected_back_ = never;
}

void Line::step(TimePoint limit) {
    run_posted();
    if (!link_->is_open() && now() >= open_at_ && !has_given_up()) open_link();
    TimePoint next_expiry = never;
    if (refuse_one(next_expiry) || agenda_.wake_one(has_given_up() ? never - Duration{1} : now())) return;

    limit = std::min({limit, next_expiry, agenda_.next(), give_up_at_, meter_.update(now(), timetable().demand())});
    if (!link_->is_open()) {
        idle(std::min(limit, open_at_));
        return;
    }
    const Scheduler::Turn turn = scheduler_.next(now());
    if (turn.station == nullptr) {
        awaiting_silence_since_.reset();
        idle(std::min(limit, turn.ask_again));
    } else if (wait_for_silence(turn, limit)) {
        take_turn(turn);
    }
}

void Line::stop(Stop how) {
    Duration needed = how == Stop::gently ? gentle_stop : prompt_stop;
    for (const auto& tenant : tenants_) needed = std::max(needed, tenant->stop(how));
    give_up_at_ = std::min(give_up_at_, now() + needed);
    if (how == Stop::promptly) drop_polls_at_ = std::min(drop_polls_at_, now() + prompt_stop_for_polls);
}

bool Line::has_busy_tenant() const { return std::ranges::any_of(tenants_, &Tenant::is_busy); }

TimePoint Line::late_replies_end() const {
    TimePoint end = TimePoint::min();
    for (const Station* station : scheduler_.stations()) {
        if (!station->is_offline()) end = std::max(end, station->owes_until());
    }
    return end;
}

bool Line::has_stopped() const { return give_up_at_ != never && std::ranges::all_of(tenants_, &Tenant::has_stopped); }

bool Line::is_responsive(Duration patience) const {
    return expected_back_.load() >= std::chrono::steady_clock::now() - patience;
}

void Line::run_posted() {
    if (!has_posted_) return;
    std::vector<std::function<void()>> jobs;
    {
        const std::scoped_lock lock{posted_mutex_};
        jobs.swap(posted_);
        has_posted_ = false;
    }
    for (const auto& job : jobs) job();
}

// One at a time, since the task that resumes may withdraw other tickets.
bool Line::refuse_one(TimePoint& next_expiry) {
    const TimePoint time = now();
    for (Ticket* ticket : scheduler_.tickets()) {
        const bool insists = ticket->claim.priority < Priority::command;
        next_expiry = std::min(next_expiry, ticket->claim.expires);
        if (time >= give_up_at_) {
            complete(*ticket, modbus::fail(Fault::offline, "the bridge is stopping"));
        } else if (opening_failed_) {
            complete(*ticket, modbus::fail(Fault::offline, link_problem_));
        } else if (ticket->station->is_offline() && !insists) {
            complete(*ticket, modbus::fail(Fault::offline, ticket->station->last_failure()));
        } else if (time >= ticket->claim.expires) {
            complete(*ticket, modbus::fail(Fault::expired, "it expired while waiting for the line"));
        } else if (is_in_the_way(*ticket, time)) {
            complete(*ticket, modbus::fail(Fault::expired, "a safe value went first"));
        } else {
            continue;
        }
        return true;
    }
    return false;
}

void Line::open_link() {
    expected_back_ = now();
    const auto opened = link_->open();
    if (!opened && opened.error().obstacle == modbus::Obstacle::woken) return;
    open_at_ = now() + reopen_interval;
    state_->statistics.open = opened.has_value();
    has_listened_ = false;
    awaiting_silence_since_.reset();
    const bool had_failed = std::exchange(opening_failed_, !opened);
    if (!opened) {
        note_link_problem(opened.error());
        for (Station* station : scheduler_.stations()) station->note_link_down(link_problem_);
        return;
    }
    for (Station* station : scheduler_.stations()) station->note_takeover(now());
    if (had_failed) {
        spdlog::info("line {}: {} is open", name(), state_->description);
        link_problem_.clear();
        for (Station* station : scheduler_.stations()) station->note_link_up();
    }
}

void Line::note_link_problem(const modbus::Error& error) {
    state_->statistics.open = link_->is_open();
    if (std::exchange(link_problem_, error.reason) == error.reason) return;
    spdlog::warn("line {}: {}{}", name(), error.reason, link_->is_open() ? "" : " (trying again every second)");
}

void Line::idle(TimePoint until) {
    expected_back_ = until;
    const auto listened = link_->idle(until);
    expected_back_ = now();
    has_listened_ = true;
    if (!listened) note_link_problem(listened.error());
}

// The choice is made anew after each wait, so a command that comes during the pause still goes next.
bool Line::wait_for_silence(const Scheduler::Turn& turn, TimePoint limit) {
    const TimePoint silent_at = link_->quiet_since() + wire_.pause;
    if (has_listened_ && now() >= silent_at) {
        awaiting_silence_since_.reset();
        return true;
    }

    if (!awaiting_silence_since_) awaiting_silence_since_ = now();
    const Duration patience = wire_.pause + turn.station->timeout() + longest_frame * wire_.timing.character();
    if (link_->quiet_since() < *awaiting_silence_since_ + patience) {
        idle(std::min(silent_at, limit));
        return false;
    }

    const TimePoint since = *std::exchange(awaiting_silence_since_, std::nullopt);
    const Outcome noise =
        modbus::fail(Fault::noise, "the line is never silent; look for a babbling device or another master");
    note_link_problem(noise.error());
    turn.station->judge({}, noise, since, now());
    if (turn.ticket != nullptr) complete(*turn.ticket, noise);
    return false;
}

void Line::take_turn(const Scheduler::Turn& turn) {
    Station& station = *turn.station;
    const TimePoint sent = now();
    modbus::Request probe;
    if (turn.ticket == nullptr) {
        probe = station.next_probe(sent);
        probe.unit = station.unit();
    }
    const modbus::Request& request = turn.ticket == nullptr ? probe : turn.ticket->request;
    const bool is_routine = turn.ticket == nullptr || turn.ticket->claim.priority == Priority::poll;

    has_listened_ = false;
    Outcome outcome = link_->send(request).and_then(
        [&] { return receive(sent + wire_.frames(request) + station.timeout(), is_routine); });
    const TimePoint answered = now();

    const bool asks_again = cross_examine(turn, request, outcome, is_routine);

    const bool is_link_problem = !link_->is_open() || (!outcome && outcome.error().fault == Fault::echo);
    if (is_link_problem && !outcome) note_link_problem(outcome.error());
    if (outcome) link_problem_.clear();

    outcome = station.judge(request, std::move(outcome), sent, answered);
    const bool is_inherited = station.may_be_inherited(request, outcome, sent, answered);
    const bool is_answered = outcome || outcome.error().fault == Fault::exception;
    scheduler_.account(turn, sent - wire_.pause, now(), is_answered && !is_inherited);
    meter_.add_busy_time(now() - sent + wire_.pause);
    if (turn.ticket == nullptr || is_inherited) return;
    if (asks_again) {
        turn.ticket->unconfirmed = std::move(outcome);
    } else {
        complete(*turn.ticket, std::move(outcome));
    }
}

// Turns an answer that may be a doubled or a late reply into an error. True when only asking again can tell.
bool Line::cross_examine(const Scheduler::Turn& turn, const modbus::Request& request, Outcome& outcome,
                         bool is_routine) {
    Station& station = *turn.station;
    const bool is_confirmation = turn.ticket != nullptr && turn.ticket->unconfirmed;
    if (is_confirmation && contradicts(outcome, *turn.ticket->unconfirmed)) {
        outcome = modbus::fail(Fault::ambiguous, "the reply before it may have come twice");
    }

    const Doubt doubt = station.doubt_about(request, outcome, is_confirmation || turn.ticket == nullptr, now());
    if (doubt == Doubt::none) return false;
    const Outcome second = receive(now() + station.listening_time(request), is_routine);
    if (!second && second.error().fault == Fault::timeout) return doubt == Doubt::ask_again;
    station.note_double();
    outcome = modbus::fail(Fault::ambiguous, "two replies came to one request");
    return false;
}

Outcome Line::receive(TimePoint deadline, bool is_routine) {
    while (true) {
        expected_back_ = deadline;
        auto outcome = link_->receive(std::min({deadline, give_up_at_, is_routine ? drop_polls_at_ : never}));
        if (outcome) return std::move(*outcome);
        run_posted();
    }
}

void Line::complete(Ticket& ticket, Outcome outcome) {
    scheduler_.remove(ticket);
    ticket.outcome = std::move(outcome);
    ticket.task.resume();
}

}  // namespace rtu2mqtt::bus
