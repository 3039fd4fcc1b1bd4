#include "device/reader.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <utility>

namespace rtu2mqtt::device {

using modbus::Fault;
using modbus::Outcome;

namespace {

// Values are kept through the repeat of a lost request only while that makes them no older than this.
constexpr Duration longest_silent_retry = std::chrono::seconds{2};

// A request that the device never answers gets no more of the line than a device that is offline.
constexpr int timeouts_of_rest = 40;
constexpr Duration longest_rest = std::chrono::minutes{1};

constexpr std::size_t most_troubles = 1024;

bool says_try_later(const modbus::Error& error) {
    return error.fault == Fault::exception &&
           (error.exception_code == modbus::exception_acknowledge || error.exception_code == modbus::exception_busy);
}

auto key_of(const Read& read) { return std::tuple{read.request.function, read.request.address, read.request.count}; }

Points points_of(const Read& read) {
    Points points = read.complete;
    points.insert(points.end(), read.pending.begin(), read.pending.end());
    return points;
}

}  // namespace

struct Reader::Round {
    struct Pending {
        PointIndex point;
        std::optional<std::uint32_t> versions;
    };

    Claim claim;
    bool suspects_access = false;
    bool is_closing = false;
    std::vector<Pending> pending{};
    ReadReport report{};
};

Task<ReadReport> Reader::read(const ReadPlan& plan, Claim claim) { return run(plan, claim, true); }

Task<ReadReport> Reader::read_points(Points points, Claim claim) {
    const Duration slot = claim.rhythm == nullptr ? Duration::max() : instrument_.line.timetable().slot(*claim.rhythm);
    const ReadPlan plan = instrument_.planner.plan(points, instrument_.station.turnaround(), slot);
    ReadReport report = co_await run(plan, claim, claim.priority == Priority::poll);
    co_return report;
}

Task<tl::expected<bool, modbus::Error>> Reader::test(const model::Expression& test, Claim claim) {
    const ReadPlan plan = instrument_.planner.plan(test.inputs(), instrument_.station.turnaround());
    const ReadReport report = co_await run(plan, claim, false);
    if (report.error) co_return tl::make_unexpected(*report.error);
    co_return test.holds(instrument_.readings.values()).value_or(false);
}

Task<bool> Reader::has_access(Claim claim) {
    const auto& access = instrument_.map.access;
    if (!access || !access->confirm) co_return true;
    const auto holds = co_await test(*access->confirm, claim);
    co_return holds.value_or(false);
}

Task<ReadReport> Reader::run(const ReadPlan& plan, Claim claim, bool suspects_access) {
    Readings& readings = instrument_.readings;
    Round round{claim, suspects_access};

    const auto is_known = [&](const Read& anchor) {
        return std::ranges::all_of(anchor.complete, [&](PointIndex point) { return readings.is_settled(point); });
    };
    const bool trusts_last_round = claim.priority == Priority::poll && plan.anchors_are_settings;
    if (!plan.anchors.empty() && !(trusts_last_round && std::ranges::all_of(plan.anchors, is_known))) {
        co_await fetch(plan.anchors, round);
    }
    co_await fetch(plan.reads, round);
    round.is_closing = true;
    if (!plan.anchors.empty()) co_await fetch(plan.anchors, round);

    // A round that was cut short has not seen the anchors again, so it proves nothing.
    if (round.report.is_cut_short) round.pending.clear();
    std::ranges::stable_sort(round.pending, {}, [this](const Round::Pending& pending) {
        return instrument_.map.points[pending.point].depends_on.size();
    });
    for (const auto& [point, versions] : round.pending) {
        if (versions && versions == versions_of(point)) readings.settle(point);
    }
    readings.publish();
    co_return round.report;
}

Task<> Reader::fetch(const std::vector<Read>& reads, Round& round) {
    for (const Read& read : reads) {
        if (round.report.is_cut_short) break;
        if (round.claim.priority == Priority::poll && is_resting(read)) {
            lose(read, "the device does not answer this request");
            continue;
        }

        const Outcome outcome = co_await ask_twice(read, round);
        if (outcome) {
            take(read, outcome->values, round);
        } else {
            co_await recover(read, outcome.error(), round);
        }
        // Held back otherwise, so that a value does not blink to unknown while its anchors are read.
        if (round.pending.empty() || !outcome) instrument_.readings.publish();
    }
}

Task<Outcome> Reader::ask_twice(const Read& read, Round& round) {
    Outcome outcome = co_await instrument_.ask(read.request, round.claim);
    round.claim.expires = bus::never;
    if (outcome || !is_uncertain(outcome.error())) co_return outcome;

    if (outcome.error().fault == Fault::timeout && instrument_.station.timeout() > longest_silent_retry) {
        lose(read, outcome.error().reason);
        instrument_.readings.publish();
    }
    outcome = co_await instrument_.ask(read.request, round.claim);
    co_return outcome;
}

Task<> Reader::recover(const Read& read, modbus::Error error, Round& round) {
    const bool is_refusal = error.fault == Fault::exception;
    if (is_refusal && round.suspects_access) {
        bool is_admitted = !suggests_forgotten_login(read);
        if (is_admitted) is_admitted = co_await has_access(round.claim);
        round.report.access_lost = round.report.is_cut_short = !is_admitted;
        if (!is_admitted) co_return;
    }

    // A device that drops or garbles a request twice may dislike a register in it, just as one that says so.
    const bool blames_request = (is_refusal && !says_try_later(error)) || error.fault == Fault::malformed ||
                                (error.fault == Fault::timeout && !instrument_.station.is_offline());
    const bool is_split = blames_request && instrument_.planner.split(read, instrument_.line.now());
    if (is_split && error.fault != Fault::timeout) {
        spdlog::debug("device {}: {}: {}; reading it in parts", instrument_.spec.name, describe(read.request),
                      error.reason);
        const ReadPlan parts = instrument_.planner.plan(points_of(read), instrument_.station.turnaround());
        const ReadReport report = co_await run(parts, round.claim, round.suspects_access);
        round.report.access_lost = report.access_lost;
        round.report.is_cut_short = report.is_cut_short;
        if (!round.report.error) round.report.error = report.error;
        co_return;
    }

    if (!round.report.error) round.report.error = error;
    round.report.is_cut_short = error.fault == Fault::offline || error.fault == Fault::expired;
    if (round.report.is_cut_short) co_return;
    lose(read, error.reason);
    if (!is_split && !instrument_.station.is_offline()) note_trouble(read, error);
}

void Reader::take(const Read& read, const modbus::Words& words, Round& round) {
    Readings& readings = instrument_.readings;
    for (const Points* points : {&read.complete, &read.pending}) {
        for (const PointIndex point : *points) {
            const model::Field& field = instrument_.map.points[point].field;
            readings.observe(point,
                             std::span{words}.subspan(std::size_t{field.address} - read.request.address, field.length));
        }
    }
    for (const PointIndex point : read.complete) readings.settle(point);
    if (!round.is_closing) {
        for (const PointIndex point : read.pending) round.pending.push_back({point, versions_of(point)});
    }
    if (troubles_.erase(key_of(read)) > 0) {
        spdlog::info("device {}: {} works again", instrument_.spec.name, describe(read.request));
    }
}

void Reader::lose(const Read& read, const std::string& reason) {
    for (const PointIndex point : points_of(read)) instrument_.readings.lose(point, reason);
}

void Reader::note_trouble(const Read& read, const modbus::Error& error) {
    if (troubles_.size() >= most_troubles) troubles_.clear();
    const auto [entry, is_new] = troubles_.try_emplace(key_of(read));
    // Two lost replies in a row can be bad luck; four hardly.
    if (!is_new && error.fault == Fault::timeout) {
        entry->second =
            instrument_.line.now() + std::min(timeouts_of_rest * instrument_.station.timeout(), longest_rest);
    }

    const std::string problem =
        fmt::format("cannot read {} ({}): {}", instrument_.map.points[points_of(read).front()].name,
                    describe(read.request), error.reason);
    instrument_.readings.publish_error(problem);
    if (is_new) spdlog::warn("device {}: {}", instrument_.spec.name, problem);
}

// A device may forget the password and still show access as open, so a read that used to work is worth a new login.
bool Reader::suggests_forgotten_login(const Read& read) {
    const TimePoint now = instrument_.line.now();
    if (!instrument_.map.access || now < next_suspicion_) return false;
    if (instrument_.readings.words(points_of(read).front()).empty()) return false;
    next_suspicion_ = now + instrument_.map.access->retry;
    return true;
}

bool Reader::is_resting(const Read& read) const {
    const auto trouble = troubles_.find(key_of(read));
    return trouble != troubles_.end() && instrument_.line.now() < trouble->second;
}

// Versions only rise, so an equal sum means that none has changed. Nothing when one of the points has not been read.
std::optional<std::uint32_t> Reader::versions_of(PointIndex point) const {
    const Readings& readings = instrument_.readings;
    if (readings.words(point).empty()) return std::nullopt;
    std::uint32_t sum = readings.version(point);
    for (const PointIndex input : instrument_.map.points[point].depends_on) {
        if (readings.words(input).empty()) return std::nullopt;
        sum += readings.version(input);
    }
    return sum;
}

}  // namespace rtu2mqtt::device
