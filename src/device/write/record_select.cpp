// Selecting an entry of a record, and making sure that it is the one that the device shows.
#include <fmt/core.h>

#include <algorithm>

#include "device/write/record_entries.hpp"
#include "device/write/settling.hpp"

namespace rtu2mqtt::device {

namespace {

bool is_shown(const WriteJob& job, const CheckedWrite& selector) {
    return holds(job.context.map, selector, job.context.readings.words(selector.point));
}

Task<Attempt> send_selector(WriteJob& job, const CheckedWrite& selector) {
    const auto requests = write_requests(job.context.map.modbus, job.point_of(selector), selector.setting.words);
    Attempt sent = co_await send_writes(job.context, requests, job.cancellable());
    co_return sent;
}

/// A selection that was never seen to take effect may still do so, and would then replace the next one.
Task<> wait_for_earlier_selection(WriteJob& job, PointIndex selector, Duration settle) {
    DeviceContext& context = job.context;
    TimePoint until = std::max(context.earlier_writes.unsettled_until, context.earlier_writes.known_since + settle);
    for (const UnsettledWrite& earlier : context.unsettled) {
        if (earlier.point == selector) until = std::max(until, earlier.until);
    }
    if (until <= context.now()) co_return;
    if (job.owner.expires != model::never) job.owner.expires += until - context.now();
    co_await context.sleep_for(until - context.now(), job.owner);
}

Task<Attempt> wait_until_shown(WriteJob& job, const CheckedWrite& selector, TimePoint latest) {
    const Points selector_alone{selector.point};
    while (true) {
        const TimePoint asked = job.context.now();
        const ReadReport report = co_await job.reader.read_points(selector_alone, job.in_any_case());
        if (report.error) co_return unread("its selector", *report.error);
        if (is_shown(job, selector)) co_return Attempt{};
        if (asked >= latest || job.owner.cancelled || job.owner.is_in_the_way) break;
        co_await pause_between_read_backs(job, latest);
    }
    co_return write_error(WriteError::Kind::refused,
                          job.owner.cancelled.value_or(job.point_of(selector).name + " does not show its new value"));
}

/// Only for a selector with a `settle` of its own, because this costs a further request for each entry.
Task<Attempt> select_slowly(WriteJob& job, const CheckedWrite& selector) {
    const Duration settle = job.point_of(selector).writing.settle.value_or(Duration{});
    co_await wait_for_earlier_selection(job, selector.point, settle);

    const unsigned writes_before = job.owner.writes_sent;
    Attempt done = co_await send_selector(job, selector);
    if (job.owner.writes_sent == writes_before) co_return done;
    const TimePoint latest = job.context.now() + settle;
    if (done) done = co_await wait_until_shown(job, selector, latest);

    std::erase_if(job.context.unsettled, [&](const UnsettledWrite& write) { return write.point == selector.point; });
    if (!done) job.context.unsettled.push_back({.point = selector.point, .until = latest, .is_carried_along = false});
    co_return done;
}

}  // namespace

Task<Attempt> select_record(WriteJob& job, std::size_t unchanged) {
    job.guards_are_fresh = false;
    for (std::size_t place = unchanged; place < job.index.size(); ++place) {
        const CheckedWrite& selector = job.index[place];
        const model::Point& point = job.point_of(selector);
        const bool is_slow = point.writing.settle && point.access != model::Access::write;
        Task<Attempt> selecting = is_slow ? select_slowly(job, selector) : send_selector(job, selector);
        const Attempt selected = co_await selecting;
        if (!selected) co_return explained("the record could not be selected", selected.error());
    }
    co_return Attempt{};
}

Attempt must_be_selected(const WriteJob& job) {
    for (const CheckedWrite& selector : job.index) {
        const model::Point& point = job.point_of(selector);
        if (point.access == model::Access::write || is_shown(job, selector)) continue;
        const char* advice =
            point.writing.settle ? "" : "; if the device is slow to show it, give the selector `settle` in the map";
        return write_error(
            WriteError::Kind::refused,
            fmt::format("the selector {} has changed, perhaps at the device's panel{}", point.name, advice));
    }
    return {};
}

Task<Attempt> confirm_selection(WriteJob& job) {
    Points selectors;
    for (const CheckedWrite& selector : job.index) {
        if (job.point_of(selector).access != model::Access::write) selectors.push_back(selector.point);
    }
    const ReadReport report = co_await job.reader.read_points(selectors, job.in_any_case());
    if (report.error) co_return unread("the selectors of the record", *report.error);
    co_return must_be_selected(job);
}

}  // namespace rtu2mqtt::device
