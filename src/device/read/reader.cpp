#include "device/read/reader.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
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

// A device with a login refuses reads while someone works at its panel, which takes a while.
constexpr Duration rest_after_refusal = std::chrono::seconds{5};

// One pass may meet a change of scale, and the next a value that must be read twice.
constexpr int most_passes = 3;

constexpr std::size_t most_troubles = 1024;

bool says_try_later(const modbus::Error& error) {
    return error.fault == Fault::exception &&
           (error.exception_code == modbus::exception_acknowledge || error.exception_code == modbus::exception_busy);
}

bool blames_address(const modbus::Error& error) {
    return error.exception_code == modbus::exception_illegal_address ||
           error.exception_code == modbus::exception_illegal_value;
}

/// Nothing when the read is not to be asked again.
std::optional<Duration> pause_before_asking_again(const modbus::Error& error, int attempts, bool has_failed_before) {
    using namespace std::chrono_literals;
    if (says_try_later(error)) {
        constexpr std::array<Duration, 3> pauses{0ms, 50ms, 250ms};
        return attempts <= std::ssize(pauses) ? std::optional{pauses.at(static_cast<std::size_t>(attempts - 1))}
                                              : std::nullopt;
    }
    // The second attempt goes at once. The third follows a probe, and so tells whether the device is there at all.
    int most = error.fault == Fault::timeout || error.fault == Fault::ambiguous ? 3 : is_uncertain(error) ? 2 : 1;
    // Some devices also send an exception for a request that reached them damaged.
    if (error.fault == Fault::exception && !blames_address(error) && !has_failed_before) most = 2;
    return attempts < most ? std::optional{Duration{}} : std::nullopt;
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

    RequestOptions options;
    bool suspects_access = false;
    bool is_together = false;
    bool is_closing = false;
    std::optional<TimePoint> last_answer_at{};
    std::vector<Pending> pending{};
    ReadReport report{};
};

Task<ReadReport> Reader::read(const ReadPlan& plan, RequestOptions options) { return run(plan, Round{options, true}); }

Task<ReadReport> Reader::read_points(Points points, RequestOptions options) {
    const ReadPlan plan = plan_for(points, options);
    Task<ReadReport> reading = run(plan, Round{options, options.priority == Priority::poll});
    ReadReport report = co_await reading;
    co_return report;
}

Task<ReadReport> Reader::read_together(Points points, RequestOptions options) {
    const ReadPlan plan = context_.planner.plan(points, context_.channel.turnaround());
    Task<ReadReport> reading = run(plan, Round{.options = options, .is_together = true});
    ReadReport report = co_await reading;
    co_return report;
}

Task<tl::expected<bool, modbus::Error>> Reader::test(const model::Expression& test, RequestOptions options) {
    const ReadPlan plan = context_.planner.plan(test.inputs(), context_.channel.turnaround());
    Task<ReadReport> reading = run(plan, Round{options});
    const ReadReport report = co_await reading;
    if (report.error) co_return tl::make_unexpected(*report.error);
    co_return test.holds(context_.readings.values()).value_or(false);
}

Task<ReadReport> Reader::run(const ReadPlan& plan, Round round) {
    Readings& readings = context_.readings;
    ReadPlan repeat;
    const ReadPlan* current = &plan;
    for (int passes = 1;; ++passes) {
        round.is_closing = false;
        if (must_read_locked_inputs(*current)) co_await fetch(current->locked_reads, round);
        if (must_read_inputs_first(*current, round)) co_await fetch(current->input_reads, round);
        co_await fetch(current->reads, round);
        round.is_closing = true;
        if (!current->input_reads.empty()) co_await fetch(current->input_reads, round);
        // A round that was cut short has not seen the inputs again, so it proves nothing.
        if (round.report.is_cut_short) break;
        decode_the_rest(*current, round);

        const Points in_doubt = readings.in_doubt(plan.may_need_another_read);
        if (in_doubt.empty()) break;
        if (passes == most_passes) {
            for (const PointIndex point : in_doubt) readings.give_up(point);
            break;
        }
        readings.publish();
        repeat = plan_for(in_doubt, round.options);
        current = &repeat;
    }
    readings.publish();
    co_return round.report;
}

ReadPlan Reader::plan_for(const Points& points, const RequestOptions& options) const {
    const Duration slot = options.timer == nullptr ? Duration::max() : context_.line.schedule().slot(*options.timer);
    return context_.planner.plan(points, context_.channel.turnaround(), slot);
}

bool Reader::must_read_inputs_first(const ReadPlan& plan, const Round& round) const {
    if (plan.input_reads.empty()) return false;
    const auto is_known = [this](const Read& input) {
        return std::ranges::all_of(input.complete,
                                   [this](PointIndex point) { return context_.readings.is_up_to_date(point); });
    };
    const bool trusts_last_round = round.options.priority == Priority::poll && plan.inputs_are_settings;
    return !trusts_last_round || !std::ranges::all_of(plan.input_reads, is_known);
}

bool Reader::must_read_locked_inputs(const ReadPlan& plan) const {
    const auto is_current = [this](PointIndex point) {
        return context_.readings.is_up_to_date(point) && context_.readings.read_at(point) > context_.logged_in_at;
    };
    return !std::ranges::all_of(plan.locked_reads,
                                [&](const Read& read) { return std::ranges::all_of(read.complete, is_current); });
}

void Reader::decode_the_rest(const ReadPlan& plan, Round& round) {
    std::ranges::stable_sort(round.pending, {}, [this](const Round::Pending& pending) {
        return context_.map.points[pending.point].depends_on.size();
    });
    for (const auto& [point, versions] : round.pending) {
        if (versions && versions == versions_of(point)) context_.readings.decode(point);
    }
    round.pending.clear();
    for (const Computation& computation : plan.computations) context_.readings.compute(computation, context_.now());
}

Task<> Reader::fetch(const std::vector<Read>& reads, Round& round) {
    for (const Read& read : reads) {
        if (round.report.is_cut_short) break;
        if (round.options.priority == Priority::poll && is_resting(read)) {
            lose(read, "the device does not answer this request");
            continue;
        }

        Task<Outcome> asking = read.parts.empty() ? ask(read, round) : ask_in_parts(read, round, round.options);
        Outcome outcome = co_await asking;
        const bool is_own_edit = round.options.owner != nullptr && context_.channel.reserved_for == round.options.owner;
        if (context_.is_edit_open && !is_own_edit) outcome = modbus::fail(Fault::offline, "an edit session is open");
        round.options.is_chained = round.is_together && outcome;
        if (outcome) {
            take(read, outcome->values, round);
        } else {
            co_await recover(read, outcome.error(), round);
        }
        // Held back otherwise, so that a value is shown together with what it depends on.
        if (round.pending.empty() || !outcome) context_.readings.publish();
    }
}

Task<Outcome> Reader::ask(const Read& read, Round& round) {
    const bool has_failed_before = troubles_.contains(key_of(read));
    for (int attempts = 1;; ++attempts) {
        Outcome outcome = co_await context_.ask(read.request, round.options);
        const auto pause =
            outcome ? std::nullopt : pause_before_asking_again(outcome.error(), attempts, has_failed_before);
        if (!pause) co_return outcome;

        const Duration waited = std::min(context_.now() - context_.channel.last_sent_at(), context_.channel.timeout());
        if (outcome.error().fault == Fault::timeout && waited > longest_silent_retry) {
            lose(read, outcome.error().reason);
            context_.readings.publish();
        }
        round.options.is_chained = false;
        if (*pause > Duration{} && round.options.priority != Priority::urgent) co_await context_.line.sleep_for(*pause);
    }
}

Task<> Reader::recover(const Read& read, modbus::Error error, Round& round) {
    const bool is_refusal = error.fault == Fault::exception;
    if (is_refusal && round.suspects_access) {
        const bool is_admitted = co_await has_access_after_refusal(read, round.options);
        round.report.access_lost = round.report.is_cut_short = !is_admitted;
        if (!is_admitted) co_return;
    }

    // A device that drops or garbles a request twice may dislike a register in it, just as one that says so.
    const bool blames_request = (is_refusal && !says_try_later(error)) || error.fault == Fault::malformed ||
                                (error.fault == Fault::timeout && !context_.channel.is_offline());
    const bool is_split = blames_request && context_.planner.split(read, context_.line.now());
    if (is_split && error.fault != Fault::timeout) {
        spdlog::debug("device {}: {}: {}; reading it in parts", context_.spec.name, describe(read.request),
                      error.reason);
        const ReadPlan parts = context_.planner.plan(points_of(read), context_.channel.turnaround());
        Task<ReadReport> reading = run(parts, Round{round.options, round.suspects_access, round.is_together});
        const ReadReport report = co_await reading;
        round.report.access_lost = report.access_lost;
        round.report.is_cut_short = report.is_cut_short;
        if (!round.report.error) round.report.error = report.error;
        co_return;
    }

    if (!round.report.error) round.report.error = error;
    round.report.is_cut_short = error.fault == Fault::offline || error.fault == Fault::cancelled;
    if (round.report.is_cut_short) co_return;
    lose(read, error.reason);
    if (!is_split && !context_.channel.is_offline()) note_trouble(read, error);
}

void Reader::take(const Read& read, const modbus::Words& words, Round& round) {
    Readings& readings = context_.readings;
    const TimePoint now = context_.now();
    if (round.last_answer_at) round.report.waited += context_.channel.last_sent_at() - *round.last_answer_at;
    round.last_answer_at = now;
    modbus::Words gathered;
    for (const Points* points : {&read.complete, &read.pending}) {
        for (const PointIndex point : *points) {
            readings.observe(point, read.words_of(context_.map.points[point].field, words, gathered), now);
        }
    }
    for (const PointIndex point : read.complete) readings.decode(point);
    if (!round.is_closing) {
        for (const PointIndex point : read.pending) round.pending.push_back({point, versions_of(point)});
    }
    if (const auto trouble = troubles_.extract(key_of(read)); trouble && trouble.mapped().is_logged) {
        spdlog::info("device {}: {} works again", context_.spec.name, describe(read.request));
    }
}

void Reader::lose(const Read& read, const std::string& reason) {
    for (const PointIndex point : points_of(read)) context_.readings.lose(point, reason);
}

void Reader::note_trouble(const Read& read, const modbus::Error& error) {
    if (troubles_.size() >= most_troubles) troubles_.clear();
    const auto [entry, is_new] = troubles_.try_emplace(key_of(read));
    // One round without a reply can be bad luck; two hardly.
    if (!is_new && error.fault == Fault::timeout) {
        entry->second.left_out_until =
            context_.now() + std::min(timeouts_of_rest * context_.channel.timeout(), longest_rest);
    } else if (!is_new && error.fault == Fault::exception && context_.map.access) {
        entry->second.left_out_until = context_.now() + rest_after_refusal;
    }

    const std::string problem =
        fmt::format("cannot read {} ({}): {}", context_.map.points[points_of(read).front()].name,
                    describe(read.request), error.reason);
    context_.readings.publish_error(problem);
    // A wrong address is a fault of this request. Most others strike any request of the device alike.
    const std::string subject = context_.spec.name + ": " + (blames_address(error) ? problem : error.reason);
    if (!is_new) return;
    entry->second.is_logged =
        context_.line.log().warn(subject, fmt::format("device {}: {}", context_.spec.name, problem));
}

bool Reader::is_resting(const Read& read) const {
    const auto trouble = troubles_.find(key_of(read));
    return trouble != troubles_.end() && context_.line.now() < trouble->second.left_out_until;
}

// Versions only rise, so an equal sum means that none has changed. Nothing when one of the points has not been read.
std::optional<std::uint32_t> Reader::versions_of(PointIndex point) const {
    const Readings& readings = context_.readings;
    if (readings.words(point).empty()) return std::nullopt;
    std::uint32_t sum = readings.version(point);
    for (const PointIndex input : context_.map.points[point].depends_on) {
        if (context_.map.points[input].compute) continue;
        if (readings.words(input).empty()) return std::nullopt;
        sum += readings.version(input);
    }
    return sum;
}

}  // namespace rtu2mqtt::device
