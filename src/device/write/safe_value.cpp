// A safe value is sent again until it is confirmed, a few times at most.
#include <algorithm>
#include <chrono>

#include "device/write/read_back.hpp"
#include "device/write/settling.hpp"
#include "device/write/write_result.hpp"
#include "device/write/writer.hpp"

namespace rtu2mqtt::device {

using namespace std::chrono_literals;

namespace {

/// An action that may have run is not sent again, unless its map says that this does no harm.
bool may_do_harm_twice(const WriteJob& job, const Attempt& sent) {
    const bool may_have_run = !sent && sent.error().is_exception(modbus::exception_device_failure);
    return std::ranges::any_of(job.values, [&](const ValueWrite& value) {
        const model::Point& point = job.point_of(value);
        return point.access == model::Access::write && !point.writing.resend &&
               (value.may_have_changed || may_have_run);
    });
}

/// How long to wait before a safe value is sent again. Nothing when it is not sent again.
std::optional<Duration> pause_before_resending(const WriteJob& job, const Attempt& sent, int attempts) {
    constexpr int most_to_silent_device = 3;
    constexpr int most_to_device_that_answers = 5;
    constexpr int most_while_busy = 8;

    const bool is_taken_whole = !job.values.empty() && std::ranges::all_of(job.values, [&](const ValueWrite& value) {
        return is_taken(job, value);
    });
    const bool is_forbidden = !sent && sent.error().kind == WriteError::Kind::forbidden;
    if (is_taken_whole || is_forbidden || may_do_harm_twice(job, sent)) return std::nullopt;
    if (job.owner.cancelled || job.context.line.has_given_up()) return std::nullopt;

    const bool is_busy =
        job.context.line.is_down() || (!sent && (sent.error().is_exception(modbus::exception_busy) ||
                                                 sent.error().is_exception(modbus::exception_gateway_no_path) ||
                                                 sent.error().is_exception(modbus::exception_gateway_no_reply) ||
                                                 sent.error().is(modbus::Fault::link_lost)));
    const bool is_silent = !is_busy && job.context.channel.is_offline();
    if (attempts >= (is_busy ? most_while_busy : is_silent ? most_to_silent_device : most_to_device_that_answers)) {
        return std::nullopt;
    }
    // A reply that was lost or damaged has been waited for already, and says nothing about the next.
    if (!is_busy && !sent && sent.error().cause && !sent.error().is(modbus::Fault::exception)) return Duration{};
    return std::min<Duration>(100ms * (1 << (2 * (attempts - 1))), 3s);
}

/// Whether the device seems to have taken it, but an earlier write of another value may still show.
bool needs_watching(const WriteJob& job) {
    const auto looks_taken = [&](const ValueWrite& value) { return value.is_read_too_soon || is_taken(job, value); };
    return std::ranges::any_of(job.values, &ValueWrite::is_read_too_soon) &&
           std::ranges::all_of(job.values, looks_taken);
}

/// Reads it until the earlier write has had its time. Tells whether another value has shown.
Task<bool> watch_for_earlier_write(WriteJob& job) {
    if (!needs_watching(job)) co_return false;
    while (needs_watching(job)) {
        co_await pause_between_read_backs(job, model::never);
        if (job.owner.is_in_the_way || job.owner.cancelled || job.context.line.has_given_up()) co_return false;
        for (ValueWrite& value : job.values) value.after.reset();
        co_await read_back(job, job.all_values());
    }
    co_return std::ranges::any_of(job.values, [](const ValueWrite& value) { return value.after && !value.is_held; });
}

/// The tries do not wait for a device that is slow to show a value, but the verdict does.
Task<> give_time_to_show(WriteJob& job, TimePoint settles_by) {
    if (job.context.now() >= settles_by || job.owner.cancelled) co_return;
    ValueWrites values = job.all_values();
    for (ValueWrite* value : values) value->settles_by = std::min(value->settles_by, settles_by);
    std::erase_if(values, [](const ValueWrite* value) { return !value->after; });
    co_await read_back_until_settled(job, values);
}

}  // namespace

Task<model::CommandResult> set_safe_values(WriteJob& job) {
    std::optional<TimePoint> first_settles_by;
    for (int attempts = 1;; ++attempts) {
        const Attempt sent = co_await check_and_send(job);
        if (sent && !first_settles_by && !job.values.empty()) {
            first_settles_by = std::ranges::max(job.values, {}, &ValueWrite::settles_by).settles_by;
        }
        // After a first failure it is quicker to send it again than to ask.
        const bool is_worth_asking = sent || attempts > 1 || job.request.needs_session();
        if (is_worth_asking && job.has_sent_a_value() && !job.context.channel.is_offline()) {
            co_await read_back(job, job.all_values(), sent ? Priority::command : Priority::urgent);
        }
        const bool is_undone = co_await watch_for_earlier_write(job);
        if (needs_watching(job)) co_return conclude(job, sent);
        if (is_undone) {
            attempts = 1;
            first_settles_by.reset();
        }
        const std::optional<Duration> pause = pause_before_resending(job, sent, attempts);
        if (!pause && first_settles_by) co_await give_time_to_show(job, *first_settles_by);
        if (!pause) co_return conclude(job, sent);
        co_await job.context.sleep_for(*pause, job.owner);
    }
}

}  // namespace rtu2mqtt::device
