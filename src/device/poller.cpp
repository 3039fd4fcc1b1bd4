#include "device/poller.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "model/text.hpp"

namespace rtu2mqtt::device {

using namespace std::chrono_literals;

namespace {

// A point that could not be read is tried again after a wait that doubles, unless its own round comes first.
constexpr Duration first_errand_wait = 2s;
constexpr Duration longest_errand_wait = 1min;

std::string identity_text(const modbus::Reply& reply, std::uint8_t object) {
    const auto found = reply.objects.find(object);
    if (found == reply.objects.end()) return {};
    const std::string_view bytes = model::trimmed(found->second);
    return model::is_utf8(bytes) ? std::string{bytes} : model::latin1_to_utf8(bytes);
}

}  // namespace

Poller::Poller(Instrument& instrument, Reader& reader, std::function<void()> on_progress)
    : instrument_{instrument},
      reader_{reader},
      on_progress_{std::move(on_progress)},
      errand_rhythm_{.period = std::max<Duration>(2 * instrument.spec.interval, first_errand_wait)},
      errand_alarm_{instrument.line.agenda()} {
    for (PollGroup& group : poll_groups(instrument.spec)) start_cycle(std::move(group));

    // Every round checks access, so a round of nothing keeps it alive.
    const auto& access = instrument.map.access;
    if (access && access->keep_alive && (cycles_.empty() || cycles_.front().group.interval > *access->keep_alive)) {
        start_cycle({*access->keep_alive});
    }

    for (const PointIndex point : points_read_once(instrument.map)) add_errand(point, {});
    errand_task_ = run_errands();
    errand_task_.start();
}

Poller::~Poller() {
    for (const Cycle& cycle : cycles_) instrument_.line.timetable().remove(cycle.rhythm);
}

void Poller::refresh_settings() {
    for (const Cycle& cycle : cycles_) {
        for (const PointIndex point : cycle.group.points) {
            if (instrument_.map.points[point].polling.poll_class != model::PollClass::measurement)
                add_errand(point, {});
        }
    }
    for (const PointIndex point : points_read_once(instrument_.map)) add_errand(point, {});
}

void Poller::follow_up_order() {
    const auto retry = [this](const Points& points) {
        for (const PointIndex point : points) {
            if (!instrument_.readings.is_settled(point) && !errands_.contains(point)) add_errand(point, {});
        }
    };
    for (const Cycle& cycle : cycles_) {
        if (cycle.has_run && !cycle.group.has_measurements) retry(cycle.group.points);
    }
    retry(points_read_once(instrument_.map));
    follow_up_changes();
}

bool Poller::has_read_measurements() const {
    if (std::ranges::none_of(cycles_, [](const Cycle& cycle) { return cycle.group.has_measurements; })) {
        return has_read_everything();
    }
    return std::ranges::all_of(cycles_,
                               [](const Cycle& cycle) { return cycle.has_run || !cycle.group.has_measurements; });
}

bool Poller::has_read_everything() const { return has_run_errands_ && std::ranges::all_of(cycles_, &Cycle::has_run); }

bool Poller::owes_round_from(TimePoint time) const {
    return !has_lost_access_ && std::ranges::any_of(cycles_, [time](const Cycle& cycle) {
        return cycle.group.has_measurements && cycle.rhythm.due <= time;
    });
}

void Poller::start_cycle(PollGroup group) {
    Cycle& cycle = cycles_.emplace_back(std::move(group), instrument_.line.agenda());
    cycle.rhythm = {.period = cycle.group.interval, .due = instrument_.line.now()};
    replan(cycle, Duration::max());
    cycle.rhythm.cost = round_time(cycle.plan, instrument_.line.wire(), cycle.turnaround);
    instrument_.line.timetable().add(cycle.rhythm);
    cycle.task = repeat(cycle);
    cycle.task.start();
}

void Poller::replan(Cycle& cycle, Duration slot) const {
    cycle.edition = instrument_.planner.edition();
    cycle.turnaround = instrument_.station.turnaround();
    cycle.slot = slot;
    cycle.plan = instrument_.planner.plan(cycle.group.points, cycle.turnaround, slot);
}

void Poller::replan_if_outdated(Cycle& cycle) {
    instrument_.planner.forget_old_splits(instrument_.line.now());
    const Duration slot = instrument_.line.timetable().slot(cycle.rhythm);
    // Measured times jitter; only a real change is worth planning for.
    const Duration overhead = instrument_.line.wire().of({}, cycle.turnaround);
    const bool is_other_pace =
        std::chrono::abs(instrument_.station.turnaround() - cycle.turnaround) > overhead / 8 + 200us;
    const bool is_other_slot = slot < cycle.slot - cycle.slot / 32 || slot - slot / 8 > cycle.slot;
    if (cycle.edition != instrument_.planner.edition() || is_other_pace || is_other_slot) replan(cycle, slot);
}

Task<> Poller::repeat(Cycle& cycle) {
    const Claim claim{Priority::poll, &cycle.rhythm};
    while (true) {
        co_await cycle.alarm.until(cycle.rhythm.due);
        const TimePoint start = instrument_.line.now();
        replan_if_outdated(cycle);
        const bool is_admitted = co_await check_access(claim);
        if (!is_admitted) break;

        const ReadReport report = co_await reader_.read(cycle.plan, claim);
        has_lost_access_ |= report.access_lost;
        if (has_lost_access_ || instrument_.station.is_offline() || instrument_.line.has_given_up()) break;

        cycle.has_run = true;
        const bool used_wire = cycle.rhythm.spent > Duration{} || instrument_.line.now() > start + 1ms;
        instrument_.line.finish_round(cycle.rhythm);
        // A flat-out round whose requests are all at rest would otherwise spin.
        if (!used_wire && cycle.rhythm.is_flat_out()) cycle.rhythm.due += instrument_.station.timeout();
        if (cycle.group.has_measurements && has_read_measurements()) instrument_.readings.publish_poll();
        follow_up(cycle.group.points, cycle.group.interval);
        on_progress_();
    }
    on_progress_();
}

Task<> Poller::run_errands() {
    const Claim claim{Priority::poll, &errand_rhythm_};
    co_await errand_alarm_.until(instrument_.line.now());
    if (instrument_.map.identity.query) co_await ask_identity();

    while (!has_lost_access_ && !instrument_.station.is_offline() && !instrument_.line.has_given_up()) {
        errand_rhythm_.due = instrument_.line.now();
        Points due;
        TimePoint next = bus::never;
        for (auto& [point, errand] : errands_) {
            if (errand.due <= errand_rhythm_.due) {
                due.push_back(point);
                errand.wait = std::clamp(2 * errand.wait, first_errand_wait, longest_errand_wait);
                errand.due = errand_rhythm_.due + errand.wait;
            }
            next = std::min(next, errand.due);
        }
        if (due.empty()) {
            has_run_errands_ = true;
            on_progress_();
            co_await errand_alarm_.until(next);
            continue;
        }

        const bool is_admitted = co_await check_access(claim);
        if (!is_admitted) break;
        const ReadReport report = co_await reader_.read_points(due, claim);
        has_lost_access_ |= report.access_lost;
        has_run_errands_ = true;
        follow_up(due, Duration::max());
    }
    on_progress_();
}

Task<> Poller::ask_identity() {
    const modbus::Request request{.function = modbus::Function::read_identification};
    const Claim claim{Priority::poll, &errand_rhythm_};
    errand_rhythm_.due = instrument_.line.now();
    modbus::Outcome reply = co_await instrument_.ask(request, claim);
    if (!reply && is_uncertain(reply.error())) reply = co_await instrument_.ask(request, claim);
    if (reply) instrument_.readings.set_identity({identity_text(*reply, 1), {}, identity_text(*reply, 2)});
}

Task<bool> Poller::check_access(Claim claim) {
    if (!instrument_.map.access) co_return true;
    const bool is_admitted = co_await reader_.has_access(claim);
    has_lost_access_ |= !is_admitted;
    co_return !has_lost_access_;
}

void Poller::add_errand(PointIndex point, Duration wait) {
    errands_[point] = {instrument_.line.now() + wait, wait};
    errand_alarm_.ring();
}

// Sees to it that no point is left without a value for longer than need be.
void Poller::follow_up(const Points& points, Duration interval) {
    Readings& readings = instrument_.readings;
    for (const PointIndex point : points) {
        if (readings.is_settled(point)) {
            errands_.erase(point);
        } else if (!errands_.contains(point)) {
            const bool has_failed = readings.words(point).empty();
            if (!has_failed || interval > 2 * first_errand_wait)
                add_errand(point, has_failed ? first_errand_wait : Duration{});
        }
    }
    follow_up_changes();
}

void Poller::follow_up_changes() {
    for (const PointIndex point : instrument_.readings.take_outdated()) {
        if (instrument_.map.points[point].has_state() && !errands_.contains(point)) add_errand(point, {});
    }
}

}  // namespace rtu2mqtt::device
