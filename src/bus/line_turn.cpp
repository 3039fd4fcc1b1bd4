// One turn on a line: a request goes out, and its answer is awaited and judged.
#include <algorithm>
#include <utility>

#include "bus/line.hpp"

namespace rtu2mqtt::bus {

using modbus::Fault;
using modbus::Outcome;

namespace {

bool is_reply_or_refusal(const Outcome& outcome) { return outcome || outcome.error().fault == Fault::exception; }

bool contradicts(const Outcome& outcome, const Outcome& earlier) {
    if (outcome) return !earlier || *outcome != *earlier;
    const modbus::Error& error = outcome.error();
    const bool is_reply =
        error.fault == Fault::exception || error.fault == Fault::corrupt || error.fault == Fault::malformed;
    return is_reply &&
           (earlier || earlier.error().fault != error.fault || earlier.error().exception_code != error.exception_code);
}

// An answer that may be a late one still serves if it can only be to the same request. For a poll any such answer
// will do, and for a command only one to a request of its own. A refusal of a write may be an earlier one's, and proves
// nothing.
std::optional<TimePoint> same_request_counts_since(const PendingRequest* pending, const Outcome& outcome) {
    if (pending == nullptr) return std::nullopt;
    if (modbus::is_read(pending->request.function)) {
        return pending->priority() == Priority::poll ? TimePoint{} : pending->first_sent_at;
    }
    const RequestOwner* owner = pending->options.owner;
    const bool may_count = outcome && owner != nullptr && pending->priority() == Priority::urgent;
    return may_count ? std::optional{owner->first_write_at} : std::nullopt;
}

// These two exceptions are a gateway's way to say that the device did not answer.
Outcome seen_through_gateway(Outcome outcome) {
    const std::uint8_t code = outcome ? 0 : outcome.error().exception_code;
    if (code == modbus::exception_gateway_no_path || code == modbus::exception_gateway_no_reply) {
        outcome.error().fault = Fault::timeout;
    }
    return outcome;
}

}  // namespace

Task<> Line::take_turn(Scheduler::Turn turn) {
    DeviceChannel& channel = *turn.channel;
    PendingRequest* const pending = turn.pending;
    const TimePoint sent = now();
    modbus::Request probe;
    if (pending == nullptr) {
        probe = channel.next_probe(sent);
        probe.unit = channel.unit();
    } else if (!pending->first_sent_at) {
        pending->first_sent_at = channel.is_retry(pending->request, sent) ? channel.last_sent_at() : sent;
        RequestOwner* const owner = pending->options.owner;
        if (owner != nullptr && modbus::is_write(pending->request.function) && ++owner->writes_sent == 1) {
            owner->first_write_at = sent;
        }
    }
    const modbus::Request& request = pending == nullptr ? probe : pending->request;

    has_listened_ = false;
    Outcome outcome = link_->send(request).map([] { return modbus::Reply{}; });
    note_stray_frames();
    stray_bytes_before_ = link_->stray_bytes();
    // The whole timeout costs nothing when no device is being polled.
    const Duration wait = turn.is_routine && !schedule().is_empty() ? channel.routine_wait() : channel.timeout();
    if (outcome) outcome = co_await receive(sent + wire_.frames(request) + wait, turn.is_routine);
    const TimePoint answered = now();

    // The answer may be a late reply, or an earlier one that has come twice.
    const bool is_confirmation = pending != nullptr && pending->unconfirmed;
    if (is_confirmation && contradicts(outcome, *pending->unconfirmed)) {
        outcome =
            modbus::fail(Fault::ambiguous, "the reply was not used, because it may be a copy of the one before it");
    }
    const Doubt doubt = channel.doubt_about(request, outcome, is_confirmation || pending == nullptr, now());
    if (doubt != Doubt::none) {
        const Outcome second = co_await receive(now() + channel.listening_time(request), turn.is_routine);
        if (!second && !link_->is_open()) {
            outcome = second;
        } else if (second || second.error().fault != Fault::timeout) {
            channel.note_double();
            outcome =
                modbus::fail(Fault::ambiguous, "two replies came to one request; two devices may have this address");
        }
    }
    const bool must_confirm = doubt == Doubt::ask_again && modbus::is_answer(outcome);
    finish_turn(turn, request, std::move(outcome), sent, answered, must_confirm);
}

void Line::finish_turn(const Scheduler::Turn& turn, const modbus::Request& request, Outcome outcome, TimePoint sent,
                       TimePoint answered, bool must_confirm) {
    if (outcome) {
        link_problem_.clear();
    } else if (!link_->is_open() || outcome.error().fault == Fault::echo) {
        note_link_problem(outcome.error());
    }

    DeviceChannel& channel = *turn.channel;
    const bool was_heard = is_reply_or_refusal(outcome);
    const bool is_urgent = turn.pending != nullptr && turn.pending->priority() == Priority::urgent;
    if (modbus::is_answer(outcome)) {
        silence_ = {};
    } else {
        note_silence(channel, is_urgent, sent);
    }
    const auto same_since = same_request_counts_since(turn.pending, outcome);
    outcome = channel.note_exchange(request, std::move(outcome), sent, answered, same_since);
    const bool is_believed = is_reply_or_refusal(outcome);
    note_stray_frames();
    const bool is_unproven = channel.may_be_from_before_takeover(request, outcome, sent, answered);
    scheduler_.account(turn, sent - wire_.pause, now(), is_believed && !is_unproven);
    meter_.add_busy_time(now() - sent + wire_.pause);
    if (turn.pending == nullptr) return;

    if (turn.is_routine && was_heard) last_poll_answered_at_ = now();
    turn.pending->unproven_answers = is_unproven ? turn.pending->unproven_answers + 1 : 0;
    // Each answer that cannot be trusted rules out one late reply, so asking again comes to an end.
    const bool is_getting_in_step = is_urgent && was_heard && !is_believed && modbus::is_read(request.function);
    if (is_unproven || is_getting_in_step) return;
    if (must_confirm) {
        turn.pending->unconfirmed = std::move(outcome);
    } else {
        complete(*turn.pending, std::move(outcome));
    }
}

void Line::listen(TimePoint limit) {
    expected_back_ = reception_->deadline;
    const TimePoint given_up = std::min(give_up_at_, reception_->is_routine ? drop_polls_at_ : never);
    auto outcome = link_->receive(std::min(reception_->deadline, given_up), limit);
    if (!outcome) return;
    Reception& ended = *std::exchange(reception_, nullptr);
    ended.outcome = seen_through_gateway(std::move(*outcome));
    ended.task.resume();
}

}  // namespace rtu2mqtt::bus
