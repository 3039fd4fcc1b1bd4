#include "bus/device_channel.hpp"

#include <algorithm>
#include <utility>

namespace rtu2mqtt::bus {

using modbus::Fault;
using modbus::Outcome;
using modbus::Request;

namespace {

constexpr std::uint64_t failures_until_offline = 3;

// Some devices sleep, and miss the request that wakes them. So now and then a probe is followed by another at once.
constexpr std::uint64_t probes_between_pairs = 4;

// A device may have come back slower than it was, and its late replies may be drowned by other frames.
constexpr std::uint64_t probes_between_full_waits = 256;

// After a late reply, and after a write, which the device may be busy storing.
constexpr int full_waits_in_a_row = 4;

// The timeout itself, and three more for a late reply.
constexpr int timeouts_until_given_up = 4;

// A device that answers every probe with an exception proves nothing, however often it is asked.
constexpr int most_untrusted_answers = 4;

// USB adapters hand over what they have heard every 16 ms.
constexpr std::chrono::milliseconds adapter_latency{20};

}  // namespace

DeviceChannel::DeviceChannel(Setup setup, const WireCosts& wire, model::DeviceStatistics& statistics)
    : setup_{std::move(setup)}, wire_{wire}, statistics_{statistics}, times_{wire.assumed_turnaround()} {
    probes_differ_ = std::ranges::any_of(
        setup_.probes, [this](const Request& probe) { return !replies_look_alike(probe, setup_.probes.front()); });
}

Duration DeviceChannel::routine_wait() const {
    return setup_.waits_in_full ? timeout() : times_.routine_wait(timeout());
}

Duration DeviceChannel::cost(const Request& request) const {
    return wire_.of(request, is_in_doubt() ? routine_wait() : turnaround());
}

bool DeviceChannel::misses_only(const Request& request, TimePoint now) const {
    return modbus::is_read(request.function) && missing_.are_repeats_of(request, false, TimePoint::min(), now);
}

bool DeviceChannel::is_retry(const Request& request, TimePoint now) const {
    return failures_ == 1 && request == failed_request_ && misses_only(request, now);
}

bool DeviceChannel::needs_probe_before(const Request& request, TimePoint now) const {
    return is_in_doubt() && !is_retry(request, now) && (failures_ > 0 || free_of_late_replies_at(request) > now);
}

// A read that draws a doubtful exception can be asked again. A write cannot, so for it any exception counts.
TimePoint DeviceChannel::free_of_late_replies_at(const Request& request) const {
    return missing_.none_missing_at(request, !modbus::is_read(request.function));
}

// A lost probe is sent again, as any read is. Another one would only add to the lengths that are in doubt.
const Request& DeviceChannel::next_probe(TimePoint now) {
    const auto lost = std::ranges::find_if(setup_.probes, [this](Request probe) {
        probe.unit = unit();
        return failures_ == 1 && probe == failed_request_;
    });
    return lost != setup_.probes.end() ? *lost : missing_.choose_probe(setup_.probes, now);
}

TimePoint DeviceChannel::ready_at(const Request& request, bool is_lone_poll, TimePoint now) const {
    if (needs_probe_before(request, now)) return probe_at_;
    // A device with a single read is always asked the same, so any of its replies will do.
    const bool is_only_read = is_lone_poll && setup_.probes.size() == 1 && misses_only(request, now);
    return is_only_read || is_retry(request, now) ? TimePoint::min() : free_of_late_replies_at(request);
}

TimePoint DeviceChannel::worth_probing_at() const {
    return probes_differ_ || setup_.probes.size() == 1 ? TimePoint::min() : missing_.none_missing_at();
}

Doubt DeviceChannel::doubt_about(const Request& request, const Outcome& outcome, bool is_confirmation, TimePoint now) {
    if (!modbus::is_answer(outcome) || wire_.has_numbered_replies) return Doubt::none;
    return missing_.doubt_about(request, outcome, is_confirmation, now);
}

Duration DeviceChannel::listening_time(const Request& request) const {
    return wire_.frames(request) + std::min<Duration>(2 * turnaround() + adapter_latency, timeout());
}

Outcome DeviceChannel::note_exchange(const Request& request, Outcome outcome, TimePoint sent, TimePoint now,
                                     std::optional<TimePoint> same_since) {
    const Duration on_wire = wire_.frames(request);
    const Duration patience = on_wire + timeouts_until_given_up * timeout();
    const TimePoint given_up = sent + patience;
    last_sent_at_ = sent;
    has_confused_writes_ = wants_probe_at_once_ = false;
    times_.note_request();
    if (modbus::is_write(request.function)) times_.wait_in_full(full_waits_in_a_row);

    if (modbus::is_answer(outcome)) {
        const bool is_repeat = same_since && missing_.are_repeats_of(request, !outcome, *same_since + patience, now);
        // An exception or a malformed reply shows no length that would tell whose it is.
        const bool trusted = missing_.note_answer(request, !outcome, now, given_up);
        if (trusted && outcome) times_.note_reply(std::max(now - sent - on_wire, Duration{}));
        if (!trusted && !is_repeat)
            outcome = modbus::fail(Fault::ambiguous,
                                   "the reply was not used, because it may be a late one to another request");
        has_confused_writes_ = !trusted && modbus::is_write(request.function) && has_probes();
        // If this was the reply to a request that was given up early, the reply to its repeat is still to come.
        if (failures_ > 0 && may_still_answer_until_ > sent) may_still_answer_until_ = sent + on_wire + timeout();
        if (trusted) may_still_answer_until_ = {};
        note_answer(trusted);
    } else {
        modbus::Error& error = outcome.error();
        // "No path" proves that a request has not reached the device only if it cannot be meant for an earlier one.
        if (missing_.none_missing_at(request, true) > now &&
            error.exception_code == modbus::exception_gateway_no_path) {
            error.exception_code = modbus::exception_gateway_no_reply;
        }
        const bool may_be_answered = !wire_.has_numbered_replies && error.fault != Fault::noise &&
                                     error.exception_code != modbus::exception_gateway_no_path;
        if (may_be_answered && error.fault == Fault::corrupt) {
            missing_.note_damaged(request, now, given_up);
        } else if (may_be_answered) {
            missing_.note_missing(request, given_up);
        }
        note_failure(request, error, sent, now);
    }
    count(outcome, now - sent);
    return outcome;
}

void DeviceChannel::note_stray_frame(TimePoint now) {
    if (now > stray_may_be_own_until_) return;
    times_.wait_in_full(full_waits_in_a_row);
    if (!is_offline()) times_.note_slow_reply(now - failing_since_);
}

void DeviceChannel::note_takeover(TimePoint now) {
    first_answered_.reset();
    if (has_probes() && !wire_.has_numbered_replies) takeover_ends_at_ = now + timeouts_until_given_up * timeout();
}

void DeviceChannel::inherit(MissingReplies missing, TimePoint now) {
    missing_ = std::move(missing);
    if (missing_.none_missing_at() > now && probes_differ_) health_ = Health::doubtful;
}

// Taken as it came, such an answer would shift every later one onto its neighbour. So the first read is asked twice:
// the second answer is to that read either way, and the device is then given time for one that it may still owe.
bool DeviceChannel::may_be_from_before_takeover(const Request& request, const Outcome& outcome, TimePoint sent,
                                                TimePoint now) {
    if (!modbus::is_answer(outcome) || (sent >= takeover_ends_at_ && !first_answered_)) return false;
    if (modbus::is_read(request.function)) {
        if (std::exchange(first_answered_, request) != request) return true;
        const Duration rest = std::min(2 * (now - sent) + adapter_latency, wire_.frames(request) + timeout());
        missing_.note_owed(request, now + rest);
    } else if (!outcome) {
        return false;
    }
    first_answered_.reset();
    takeover_ends_at_ = TimePoint::min();
    return false;
}

void DeviceChannel::note_link_down(const std::string& reason) {
    last_failure_ = reason;
    if (has_probes()) become(Health::offline);
}

void DeviceChannel::count(const Outcome& outcome, Duration took) {
    ++statistics_.requests;
    if (modbus::is_answer(outcome)) {
        ++statistics_.replies;
        statistics_.reply_time = statistics_.reply_time.load() + took;
    }
    if (outcome) return;
    switch (outcome.error().fault) {
        case Fault::exception: ++statistics_.exceptions; break;
        case Fault::timeout: ++statistics_.timeouts; break;
        case Fault::corrupt: ++statistics_.crc_errors; break;
        default: ++statistics_.other_errors; break;
    }
}

void DeviceChannel::note_answer(bool trusted) {
    failures_ = 0;
    probe_at_ = {};
    has_answered_ = true;
    untrusted_answers_ = trusted ? 0 : untrusted_answers_ + 1;
    const bool can_prove_more = !trusted && probes_differ_ && untrusted_answers_ < most_untrusted_answers;
    become(can_prove_more ? Health::doubtful : Health::answering);
}

void DeviceChannel::note_failure(const Request& request, const modbus::Error& error, TimePoint sent, TimePoint now) {
    if (++failures_ == 1) failing_since_ = sent;
    failed_request_ = request;
    last_failure_ = error.reason;
    failed_at_ = now;
    untrusted_answers_ = 0;

    // It was a short wait, or a gateway has said at once that nothing came.
    const TimePoint full_wait_ends = sent + wire_.frames(request) + timeout();
    const bool has_ended_early = error.fault == Fault::timeout && now < full_wait_ends;
    const bool was_cut_short = has_ended_early && error.exception_code == 0;
    if (was_cut_short) stray_may_be_own_until_ = full_wait_ends;
    if (!has_probes()) return;
    if (is_offline()) {
        wants_probe_at_once_ = failures_ % probes_between_pairs == probes_between_pairs - 1;
        if (failures_ % probes_between_full_waits == 0) times_.wait_in_full(1);
        return;
    }

    // However soon each request is given up, the device has as long to recover as three timeouts would give it.
    if (was_cut_short) may_still_answer_until_ = full_wait_ends;
    if (has_ended_early && failures_ > 1) probe_at_ = sent + timeout();
    const bool has_had_time = !has_ended_early || sent >= failing_since_ + 2 * timeout();
    if (failures_ >= failures_until_offline && has_had_time) {
        may_still_answer_until_ = {};
        become(Health::offline);
    } else if (error.fault != Fault::corrupt) {
        become(Health::doubtful);
    }
}

void DeviceChannel::become(Health health) {
    const bool was_offline = is_offline();
    health_ = health;
    if (was_offline != is_offline() && setup_.on_change) setup_.on_change();
}

}  // namespace rtu2mqtt::bus
