#include "bus/device_channel.hpp"

#include <algorithm>
#include <utility>

namespace rtu2mqtt::bus {

using modbus::Fault;
using modbus::Outcome;
using modbus::Request;

namespace {

constexpr int failures_until_offline = 3;

// The timeout itself, and three more for a late reply.
constexpr int timeouts_until_given_up = 4;

// A device that answers every probe with an exception proves nothing, however often it is asked.
constexpr int most_untrusted_answers = 4;

// USB adapters hand over what they have heard every 16 ms.
constexpr std::chrono::milliseconds adapter_latency{20};

bool is_answer(const Outcome& outcome) {
    return outcome || outcome.error().fault == Fault::exception || outcome.error().fault == Fault::malformed;
}

}  // namespace

DeviceChannel::DeviceChannel(Setup setup, const WireCosts& wire, model::DeviceStatistics& statistics)
    : setup_{std::move(setup)}, wire_{wire}, statistics_{statistics}, turnaround_{wire.assumed_turnaround()} {
    probes_differ_ = std::ranges::any_of(
        setup_.probes, [this](const Request& probe) { return !replies_look_alike(probe, setup_.probes.front()); });
}

TimePoint DeviceChannel::in_step_at() const { return needs_probe() ? never : missing_.settled_at(); }

Doubt DeviceChannel::doubt_about(const Request& request, const Outcome& outcome, bool is_confirmation, TimePoint now) {
    return is_answer(outcome) ? missing_.doubt_about(request, outcome, is_confirmation, now) : Doubt::none;
}

Duration DeviceChannel::listening_time(const Request& request) const {
    return wire_.frames(request) + std::min<Duration>(2 * turnaround_ + adapter_latency, timeout());
}

Outcome DeviceChannel::note_exchange(const Request& request, Outcome outcome, TimePoint sent, TimePoint now,
                                     std::optional<TimePoint> same_since) {
    const Duration on_wire = wire_.frames(request);
    const Duration patience = on_wire + timeouts_until_given_up * timeout();
    const TimePoint given_up = sent + patience;
    last_sent_at_ = sent;
    has_confused_writes_ = false;

    if (is_answer(outcome)) {
        const bool is_repeat = same_since && missing_.are_repeats_of(request, !outcome, *same_since + patience, now);
        // An exception or a malformed reply shows no length that would tell whose it is.
        const bool trusted = missing_.note_answer(request, !outcome, now, given_up);
        if (trusted && outcome) {
            const Duration measured = std::max(now - sent - on_wire, Duration{});
            turnaround_ = has_answered_ ? turnaround_ + (measured - turnaround_) / 8 : measured;
        }
        if (!trusted && !is_repeat) outcome = modbus::fail(Fault::ambiguous, "the reply may be a late one");
        has_confused_writes_ = !trusted && modbus::is_write(request.function) && !setup_.probes.empty();
        note_answer(trusted);
    } else {
        const Fault fault = outcome.error().fault;
        if (fault == Fault::corrupt) {
            missing_.note_damaged(request, now, given_up);
        } else if (fault != Fault::noise) {
            missing_.note_missing(request, given_up);
        }
        note_failure(outcome.error(), now);
    }
    count(outcome, now - sent);
    return outcome;
}

void DeviceChannel::note_takeover(TimePoint now) {
    first_answered_.reset();
    if (!setup_.probes.empty()) may_inherit_until_ = now + timeouts_until_given_up * timeout();
}

void DeviceChannel::inherit(MissingReplies missing, TimePoint now) {
    missing_ = std::move(missing);
    if (missing_.settled_at() > now && probes_differ_) health_ = Health::doubtful;
}

// Taken as it came, such an answer would shift every later one onto its neighbour. So the first read is asked twice:
// the second answer is to that read either way, and the device is then given time for one that it may still owe.
bool DeviceChannel::may_be_inherited(const Request& request, const Outcome& outcome, TimePoint sent, TimePoint now) {
    if (!is_answer(outcome) || (sent >= may_inherit_until_ && !first_answered_)) return false;
    if (modbus::is_read(request.function)) {
        if (std::exchange(first_answered_, request) != request) return true;
        const Duration rest = std::min(2 * (now - sent) + adapter_latency, wire_.frames(request) + timeout());
        missing_.note_owed(request, now + rest);
    } else if (!outcome) {
        return false;
    }
    first_answered_.reset();
    may_inherit_until_ = TimePoint::min();
    return false;
}

void DeviceChannel::note_link_down(const std::string& reason) {
    last_failure_ = reason;
    if (!setup_.probes.empty()) become(Health::offline);
}

void DeviceChannel::count(const Outcome& outcome, Duration took) {
    ++statistics_.requests;
    if (is_answer(outcome)) {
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
    has_answered_ = true;
    untrusted_answers_ = trusted ? 0 : untrusted_answers_ + 1;
    const bool can_prove_more = !trusted && probes_differ_ && untrusted_answers_ < most_untrusted_answers;
    become(can_prove_more ? Health::doubtful : Health::answering);
}

void DeviceChannel::note_failure(const modbus::Error& error, TimePoint now) {
    last_failure_ = error.reason;
    failed_at_ = now;
    untrusted_answers_ = 0;
    failures_ = std::min(failures_ + 1, failures_until_offline);
    if (setup_.probes.empty() || is_offline()) return;
    if (failures_ == failures_until_offline) {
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
