#include "bus/line.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

namespace rtu2mqtt::bus {

using modbus::Fault;
using modbus::Outcome;
using namespace std::chrono_literals;

namespace {

// Fewer are the noise that some drivers make when they switch.
constexpr std::uint64_t shortest_stray_frame = 4;

// In characters. The line hears out a stray frame of this length before it calls it noise.
constexpr int longest_frame = 256;

// With the last messages to the broker, these keep an exit under 2 s, unless a write needs longer.
constexpr Duration time_for_polls_at_exit = 200ms;
constexpr Duration time_to_exit = 1s;
constexpr Duration time_to_reload = 2min;

}  // namespace

Line::Line(std::shared_ptr<model::LineState> state, std::unique_ptr<modbus::Link> link, WireCosts wire)
    : state_{std::move(state)},
      link_{std::move(link)},
      wire_{wire},
      scheduler_{now()},
      log_{state_->name, *link_},
      meter_{*state_, log_, now()},
      expected_back_{now()} {}

// Users withdraw their requests and alarms as they go, so they go first.
Line::~Line() { users_.clear(); }

void Line::attach(DeviceChannel& channel) {
    scheduler_.add(channel);
    channel.note_takeover(now());
}

Duration Line::slowest_turnaround() const {
    Duration slowest{};
    for (const DeviceChannel* channel : scheduler_.channels()) {
        if (!channel->is_offline()) slowest = std::max(slowest, channel->turnaround());
    }
    return slowest;
}

MissingByUnit Line::missing_replies() const {
    MissingByUnit missing;
    for (const DeviceChannel* channel : scheduler_.channels()) missing[channel->unit()] = channel->missing_replies();
    return missing;
}

void Line::inherit(const MissingByUnit& missing) {
    for (DeviceChannel* channel : scheduler_.channels()) {
        if (const auto found = missing.find(channel->unit()); found != missing.end())
            channel->inherit(found->second, now());
    }
}

Line::Exchange Line::ask(DeviceChannel& channel, const modbus::Request& request, const RequestOptions& options) {
    PendingRequest pending{&channel, request, options};
    pending.request.unit = channel.unit();
    return {scheduler_, std::move(pending)};
}

Task<> Line::sleep_for(Duration time) {
    Alarm alarm{alarms_};
    co_await alarm.until(now() + time);
}

void Line::finish_round(PollTimer& timer) {
    if (schedule().finish_round(timer, now())) ++state_->statistics.missed_deadlines;
}

bool Line::post(std::function<void()> job) {
    {
        const std::scoped_lock lock{posted_mutex_};
        if (has_ended_) return false;
        posted_.push_back(std::move(job));
        has_posted_ = true;
    }
    link_->wake();
    return true;
}

bool Line::end_if_stopped() {
    if (!has_stopped()) return false;
    {
        const std::scoped_lock lock{posted_mutex_};
        has_ended_ = true;
    }
    run_posted();
    expected_back_ = never;
    return true;
}

void Line::step(TimePoint limit) {
    run_posted();
    if (punctual_alarms_.wake_one(now())) return;
    limit = std::min(limit, punctual_alarms_.next());
    if (reception_ != nullptr) {
        listen(limit);
        return;
    }

    if ((must_reopen_ || !link_->is_open()) && now() >= open_at_ && !has_given_up()) open_link();
    TimePoint next_expiry = never;
    if (refuse_one(next_expiry) || alarms_.wake_one(has_given_up() ? never - Duration{1} : now())) return;

    limit = std::min(
        {limit, next_expiry, alarms_.next(), give_up_at_, log_.update(), meter_.update(now(), schedule().demand())});
    if (!link_->is_open()) {
        idle(std::min(limit, open_at_));
        return;
    }
    const Scheduler::Turn turn = scheduler_.next(now(), now() < drop_polls_at_);
    if (turn.channel == nullptr) {
        awaiting_silence_since_.reset();
        idle(std::min(limit, turn.ask_again));
    } else if (!turn.is_routine && now() < commands_may_go_at()) {
        idle(std::min(limit, commands_may_go_at()));
    } else if (wait_for_silence(turn, limit)) {
        turn_ = take_turn(turn);
        turn_.start();
    }
}

void Line::stop(Shutdown how) {
    Duration needed = how == Shutdown::reload ? time_to_reload : time_to_exit;
    for (const auto& user : users_) needed = std::max(needed, user->stop(how));
    give_up_at_ = std::min(give_up_at_, now() + needed);
    if (how == Shutdown::exit) drop_polls_at_ = std::min(drop_polls_at_, now() + time_for_polls_at_exit);
}

bool Line::has_busy_user() const { return std::ranges::any_of(users_, &LineUser::is_busy); }

bool Line::has_stopped() const {
    return give_up_at_ != never && reception_ == nullptr && std::ranges::all_of(users_, &LineUser::has_stopped);
}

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

std::optional<modbus::Error> Line::reason_not_to_send(const PendingRequest& pending, TimePoint time) const {
    const RequestOptions& options = pending.options;
    if (time >= give_up_at_) return modbus::Error{Fault::offline, "the bridge is stopping"};
    if (opening_failed_) return modbus::Error{Fault::offline, link_problem_};
    if (pending.channel->is_offline() && pending.priority() != Priority::urgent && !options.is_chained) {
        return modbus::Error{Fault::offline, pending.channel->last_failure()};
    }
    if (auto reason = options.is_cancellable ? options.owner->reason_to_end(time) : std::nullopt) {
        return modbus::Error{Fault::cancelled, std::move(*reason)};
    }
    if (time >= options.stale_at)
        return modbus::Error{Fault::stale, "it could not be sent soon enough after the read before it"};
    return std::nullopt;
}

// One at a time, since the task that resumes may withdraw other requests.
bool Line::refuse_one(TimePoint& next_expiry) {
    const TimePoint time = now();
    for (PendingRequest* pending : scheduler_.pending()) {
        const RequestOptions& options = pending->options;
        if (auto error = reason_not_to_send(*pending, time)) {
            complete(*pending, tl::make_unexpected(std::move(*error)));
            return true;
        }
        next_expiry =
            std::min({next_expiry, options.stale_at, options.is_cancellable ? options.owner->deadline() : never});
    }
    return false;
}

void Line::note_stray_frames() {
    if (link_->stray_bytes() < stray_bytes_before_ + shortest_stray_frame) return;
    stray_bytes_before_ = link_->stray_bytes();
    for (DeviceChannel* channel : scheduler_.channels()) channel->note_stray_frame(now());
}

// A reply that comes after a short wait may spoil another frame. A poll can be sent again, but not every write can.
TimePoint Line::commands_may_go_at() const {
    TimePoint time{};
    for (const DeviceChannel* channel : scheduler_.channels()) time = std::max(time, channel->may_still_answer_until());
    return wire_.has_numbered_replies ? TimePoint{} : time;
}

void Line::idle(TimePoint until) {
    expected_back_ = until;
    const auto listened = link_->idle(until);
    expected_back_ = now();
    has_listened_ = true;
    note_stray_frames();
    if (!listened) note_link_problem(listened.error());
}

// The choice is made anew after each wait, so a command that comes during the pause still goes next.
bool Line::wait_for_silence(const Scheduler::Turn& turn, TimePoint limit) {
    if (const auto ready_at = link_->prepare(); !ready_at || now() < *ready_at) {
        awaiting_silence_since_.reset();
        ready_at ? idle(std::min(*ready_at, limit)) : note_link_problem(ready_at.error());
        return false;
    }
    const TimePoint silent_at = link_->quiet_since() + wire_.pause;
    if (has_listened_ && now() >= silent_at) {
        awaiting_silence_since_.reset();
        return true;
    }

    if (!awaiting_silence_since_) awaiting_silence_since_ = now();
    const Duration patience = wire_.pause + turn.channel->timeout() + longest_frame * wire_.timing.character();
    if (link_->quiet_since() < *awaiting_silence_since_ + patience) {
        idle(std::min(silent_at, limit));
        return false;
    }

    const TimePoint since = *std::exchange(awaiting_silence_since_, std::nullopt);
    const Outcome noise = modbus::fail(
        Fault::noise, "the line is never silent; look for a second master, or a device that sends all the time");
    note_link_problem(noise.error());
    turn.channel->note_exchange({}, noise, since, now());
    if (turn.pending != nullptr) complete(*turn.pending, noise);
    return false;
}

void Line::complete(PendingRequest& pending, Outcome outcome) {
    scheduler_.remove(pending);
    pending.outcome = std::move(outcome);
    pending.task.resume();
}

}  // namespace rtu2mqtt::bus
