#include "device/read/poller.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "device/read/identity.hpp"

namespace rtu2mqtt::device {

using namespace std::chrono_literals;

namespace {

// A point that could not be read is tried again after a wait that doubles, unless its own round comes first.
constexpr Duration first_extra_read_wait = 2s;
constexpr Duration longest_extra_read_wait = 1min;

// In a shorter pause nobody could use the device's panel.
constexpr Duration shortest_release = 2s;

}  // namespace

Poller::Poller(DeviceContext& context, Reader& reader, std::function<void()> on_progress)
    : context_{context},
      reader_{reader},
      on_progress_{std::move(on_progress)},
      extra_read_timer_{.period = std::max<Duration>(2 * context.spec.interval, first_extra_read_wait)},
      extra_read_alarm_{context.line.alarms()} {
    for (PollGroup& group : poll_groups(context.spec)) start_cycle(std::move(group));

    // Every round checks access, so a round without points keeps the login alive.
    const auto& access = context.map.access;
    if (access && access->keep_alive && !access->release_between_polls &&
        (cycles_.empty() || cycles_.front().group.interval > *access->keep_alive)) {
        start_cycle({*access->keep_alive});
    }

    for (PointIndex point = 0; point < context.map.points.size(); ++point) {
        if (context.map.points[point].polling.read_while) read_while_points_.push_back(point);
    }
    for (const PointIndex point : points_read_once(context.map)) add_extra_read(point, {});
    extra_read_task_ = run_extra_reads();
    extra_read_task_.start();
}

Poller::~Poller() {
    for (const Cycle& cycle : cycles_) context_.line.schedule().remove(cycle.timer);
}

void Poller::refresh_settings() {
    for (const Cycle& cycle : cycles_) {
        for (const PointIndex point : cycle.group.points) {
            if (context_.map.points[point].polling.poll_class != model::PollClass::measurement)
                add_extra_read(point, {});
        }
    }
    for (const PointIndex point : points_read_once(context_.map)) add_extra_read(point, {});
}

void Poller::follow_up_command() {
    const auto retry = [this](const Points& points) {
        for (const PointIndex point : points) {
            if (!context_.readings.is_up_to_date(point) && !extra_reads_.contains(point)) add_extra_read(point, {});
        }
    };
    for (const Cycle& cycle : cycles_) {
        if (cycle.has_run && !cycle.group.has_measurements) retry(cycle.group.points);
    }
    retry(points_read_once(context_.map));
    follow_up_changes();
}

bool Poller::has_read_measurements() const {
    if (std::ranges::none_of(cycles_, [](const Cycle& cycle) { return cycle.group.has_measurements; })) {
        return has_read_everything();
    }
    return std::ranges::all_of(cycles_,
                               [](const Cycle& cycle) { return cycle.has_run || !cycle.group.has_measurements; });
}

bool Poller::has_read_everything() const {
    return has_run_extra_reads_ && std::ranges::all_of(cycles_, &Cycle::has_run);
}

bool Poller::owes_round_from(TimePoint time) const {
    return !has_lost_access_ && std::ranges::any_of(cycles_, [time](const Cycle& cycle) {
        return cycle.group.has_measurements && cycle.timer.due <= time;
    });
}

bool Poller::is_idle() const {
    const TimePoint soon = context_.now() + shortest_release;
    return !is_reading() && !has_lost_access_ && has_read_everything() &&
           std::ranges::all_of(cycles_, [soon](const Cycle& cycle) { return cycle.timer.due > soon; }) &&
           std::ranges::all_of(extra_reads_, [this](const auto& read) { return read.second.due > context_.now(); });
}

void Poller::start_cycle(PollGroup group) {
    Cycle& cycle = cycles_.emplace_back(std::move(group), context_.line.alarms());
    cycle.timer = {.period = cycle.group.interval, .due = context_.line.now()};
    replan(cycle, Duration::max());
    cycle.timer.cost = round_time(cycle.plan, context_.line.wire(), cycle.turnaround);
    context_.line.schedule().add(cycle.timer);
    cycle.task = repeat(cycle);
    cycle.task.start();
}

void Poller::replan(Cycle& cycle, Duration slot) const {
    cycle.edition = context_.planner.edition();
    cycle.turnaround = context_.channel.turnaround();
    cycle.slot = slot;
    cycle.plan = context_.planner.plan_poll(cycle.group.points, cycle.turnaround, slot);
    if (cycle.group.wait == Duration{}) return;
    cycle.short_plan = context_.planner.plan_poll(cycle.group.in_every_round, cycle.turnaround, slot);
}

// The next round would be too late for what can wait. Rounds jitter, so a little lateness is allowed.
bool Poller::must_read_all(const Cycle& cycle) const {
    const PollGroup& group = cycle.group;
    return !cycle.has_run || group.wait == Duration{} ||
           context_.now() + group.interval * 3 / 4 > cycle.read_all_at + group.wait;
}

void Poller::replan_if_outdated(Cycle& cycle) {
    context_.planner.forget_old_splits(context_.line.now());
    const Duration slot = context_.line.schedule().slot(cycle.timer);
    // Measured times jitter; only a real change is worth planning for.
    const Duration overhead = context_.line.wire().of({}, cycle.turnaround);
    const bool is_other_pace =
        std::chrono::abs(context_.channel.turnaround() - cycle.turnaround) > overhead / 8 + 200us;
    const bool is_other_slot = slot < cycle.slot - cycle.slot / 32 || slot - slot / 8 > cycle.slot;
    if (cycle.edition != context_.planner.edition() || is_other_pace || is_other_slot) replan(cycle, slot);
}

Task<> Poller::repeat(Cycle& cycle) {
    const RequestOptions options{Priority::poll, &cycle.timer};
    while (true) {
        co_await cycle.alarm.until(cycle.timer.due);
        const TimePoint start = context_.line.now();
        replan_if_outdated(cycle);
        const bool reads_all = must_read_all(cycle);
        if (reads_all) cycle.read_all_at = start;
        ++rounds_under_way_;
        const bool is_admitted = co_await check_access(options);
        if (!is_admitted) break;

        const ReadPlan& plan = reads_all ? cycle.plan : cycle.short_plan;
        const ReadReport report = co_await reader_.read(plan, options);
        --rounds_under_way_;
        has_lost_access_ |= report.access_lost;
        if (has_lost_access_ || context_.channel.is_offline() || context_.line.has_given_up()) break;

        cycle.has_run = true;
        const bool used_wire = cycle.timer.spent > Duration{} || context_.line.now() > start + 1ms;
        context_.line.finish_round(cycle.timer);
        // A flat-out round whose requests are all at rest would otherwise spin.
        if (!used_wire && cycle.timer.is_flat_out()) cycle.timer.due += context_.channel.timeout();
        if (cycle.group.has_measurements && has_read_measurements()) context_.readings.publish_poll();
        follow_up(reads_all ? cycle.group.points : cycle.group.in_every_round, cycle.group.interval);
        if (cycle.group.has_measurements) follow_up_conditions();
        on_progress_();
    }
    on_progress_();
}

Task<> Poller::run_extra_reads() {
    const RequestOptions options{Priority::poll, &extra_read_timer_};
    co_await extra_read_alarm_.until(context_.line.now());
    // A check that can rule the map out has been made before polling began.
    IdentityCheck identity{context_};
    bool must_judge_identity = !identity.can_rule_out();
    extra_read_timer_.due = context_.line.now();
    if (must_judge_identity) co_await identity.ask(options);

    while (!has_lost_access_ && !context_.channel.is_offline() && !context_.line.has_given_up()) {
        extra_read_timer_.due = context_.line.now();
        Points due;
        TimePoint next = model::never;
        for (auto& [point, extra_read] : extra_reads_) {
            if (extra_read.due <= extra_read_timer_.due) {
                due.push_back(point);
                extra_read.wait = std::clamp(2 * extra_read.wait, first_extra_read_wait, longest_extra_read_wait);
                extra_read.due = extra_read_timer_.due + extra_read.wait;
            }
            next = std::min(next, extra_read.due);
        }
        if (due.empty()) {
            if (std::exchange(must_judge_identity, false)) identity.judge();
            has_run_extra_reads_ = true;
            on_progress_();
            co_await extra_read_alarm_.until(next);
            continue;
        }

        ++rounds_under_way_;
        const bool is_admitted = co_await check_access(options);
        if (!is_admitted) break;
        const ReadReport report = co_await reader_.read_points(due, options);
        --rounds_under_way_;
        has_lost_access_ |= report.access_lost;
        has_run_extra_reads_ = true;
        follow_up(due, Duration::max());
    }
    on_progress_();
}

Task<bool> Poller::check_access(RequestOptions options) {
    if (!context_.map.access) co_return true;
    if (context_.is_released) on_progress_();
    while (context_.is_released) co_await context_.changed.wait();
    const bool is_admitted = co_await reader_.has_access(options);
    has_lost_access_ |= !is_admitted;
    co_return !has_lost_access_;
}

void Poller::add_extra_read(PointIndex point, Duration wait) {
    extra_reads_[point] = {context_.line.now() + wait, wait};
    extra_read_alarm_.ring();
}

// Reads out of turn what the round has left without a value.
void Poller::follow_up(const Points& points, Duration interval) {
    Readings& readings = context_.readings;
    for (const PointIndex point : points) {
        if (readings.is_up_to_date(point)) {
            extra_reads_.erase(point);
        } else if (!extra_reads_.contains(point)) {
            const bool has_failed = readings.words(point).empty();
            if (!has_failed || interval > 2 * first_extra_read_wait)
                add_extra_read(point, has_failed ? first_extra_read_wait : Duration{});
        }
    }
    follow_up_changes();
}

void Poller::follow_up_conditions() {
    for (const PointIndex point : read_while_points_) {
        const auto holds = context_.map.points[point].polling.read_while->holds(context_.readings.values());
        if (holds.value_or(false) && !extra_reads_.contains(point)) add_extra_read(point, {});
    }
}

void Poller::follow_up_changes() {
    for (const PointIndex point : context_.readings.take_outdated()) {
        // A point that still shows its old value must not sit out the wait of an earlier failure.
        const bool can_wait = extra_reads_.contains(point) && !model::is_known(context_.readings.values()[point]);
        if (context_.map.points[point].has_state() && !can_wait) add_extra_read(point, {});
    }
}

}  // namespace rtu2mqtt::device
