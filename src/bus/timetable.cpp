#include "bus/timetable.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

namespace rtu2mqtt::bus {

namespace {

// A round may be made late by this part of its period, so that the wire need not idle for a near miss.
constexpr int lateness_divisor = 20;

// From this long after their start, first rounds get at least this part of the wire between them.
constexpr Duration first_round_grace = std::chrono::seconds{1};
constexpr int first_round_divisor = 4;

bool is_faster(const Rhythm& one, const Rhythm& other) {
    return !one.is_flat_out() && (other.is_flat_out() || one.period < other.period);
}

}  // namespace

void Timetable::add(Rhythm& rhythm) {
    rhythm.is_new = true;
    rhythms_.push_back(&rhythm);
    update_demand();
}

void Timetable::remove(const Rhythm& rhythm) {
    std::erase(rhythms_, &rhythm);
    update_demand();
}

bool Timetable::finish_round(Rhythm& rhythm, TimePoint now) {
    rhythm.cost += (std::exchange(rhythm.spent, {}) - rhythm.cost) / 4;
    rhythm.is_new = false;
    update_demand();
    if (rhythm.is_flat_out()) {
        rhythm.due = now;
        return false;
    }

    const Duration period = stretched(rhythm.period);
    const bool overran = now > rhythm.due + period;
    // One grid for all keeps rounds of equal periods together, which leaves the longest gaps for others.
    const TimePoint origin = period == rhythm.period ? epoch_ : rhythm.due;
    const auto rounds = std::max((rhythm.due - origin) / period + 1, (now - origin) / period);
    rhythm.due = origin + rounds * period;
    return overran;
}

TimePoint Timetable::deadline(const Rhythm& rhythm) const {
    const Duration period = stretched(rhythm.period);
    if (!rhythm.is_new || !is_full()) return rhythm.due + period;
    return rhythm.due + std::min(period, first_round_grace + rhythm.spent * first_round_divisor * new_rhythms_);
}

Duration Timetable::slot(const Rhythm& rhythm) const {
    Duration fastest = Duration::max();
    for (const Rhythm* other : rhythms_) {
        if (is_faster(*other, rhythm)) fastest = std::min(fastest, other->period);
    }
    if (fastest == Duration::max()) return fastest;

    Duration room = stretched(fastest);
    for (const Rhythm* other : rhythms_) {
        if (is_faster(*other, rhythm) && other->period < 2 * fastest) room -= other->cost;
    }
    return std::max(room, Duration{});
}

const Rhythm* Timetable::delayed_by(const Rhythm& rhythm, TimePoint now, TimePoint end) const {
    const auto found = std::ranges::find_if(rhythms_, [&](const Rhythm* other) {
        return is_faster(*other, rhythm) && other->due > now && end > other->due + other->period / lateness_divisor;
    });
    return found == rhythms_.end() ? nullptr : *found;
}

Duration Timetable::loss_from(Duration stall) const {
    Duration loss{};
    for (const Rhythm* rhythm : rhythms_) loss = std::max(loss, stall - rhythm->period);
    return loss;
}

bool Timetable::has_flat_out() const { return std::ranges::any_of(rhythms_, &Rhythm::is_flat_out); }

Duration Timetable::stretched(Duration period) const {
    return demand_ > 1 ? std::chrono::duration_cast<Duration>(period * demand_) : period;
}

void Timetable::update_demand() {
    double timed = 0;
    for (const Rhythm* rhythm : rhythms_) {
        if (!rhythm->is_flat_out()) timed += std::chrono::duration<double>{rhythm->cost} / rhythm->period;
    }
    demand_ = has_flat_out() ? timed / (1 - flat_out_share) : timed;
    new_rhythms_ = static_cast<int>(std::ranges::count_if(rhythms_, &Rhythm::is_new));
}

}  // namespace rtu2mqtt::bus
