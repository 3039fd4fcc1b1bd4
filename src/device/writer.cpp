#include "device/writer.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace rtu2mqtt::device {

using model::CommandResult;
using model::failure;
using model::Point;
using model::Result;
using model::Status;
using Kind = Setback::Kind;
using Progress = Delivery::Progress;

bool needs_session(const model::DeviceMap& map, const Order& order) {
    return std::ranges::any_of(order.wishes,
                               [&](const Wish& wish) { return map.points[wish.point].writing.session.has_value(); });
}

Task<CommandResult> Writer::carry_out(const Order& order, TimePoint expires) {
    WriteJob job{order, Claim{order.is_safe ? Priority::urgent : Priority::command, nullptr, expires}};
    if (map_.access || !procedures_.is_fit_to_read()) {
        const Attempt admitted = co_await procedures_.ensure_access(job.next_claim());
        if (!admitted && !order.is_safe) co_return result_of(map_, job, Status::rejected, admitted.error().reason);
    }

    const Result<> passed = co_await pass_guards(job);
    if (!passed) co_return result_of(map_, job, Status::rejected, passed.error());
    if (order.command.dry_run) {
        const Result<> reached = co_await must_answer(job);
        co_return reached ? rehearse(job) : result_of(map_, job, Status::rejected, reached.error());
    }

    Task<CommandResult> work = order.command.verb == model::Verb::get ? get_record(job) : set_values(job);
    const unsigned writes_before = instrument_.writes_sent;
    CommandResult result = co_await work;
    if (result.status == Status::failed && instrument_.writes_sent == writes_before) result.status = Status::rejected;
    co_return result;
}

Task<Result<>> Writer::pass_guards(WriteJob& job) {
    const Readings& readings = instrument_.readings;
    Points fresh = points_to_judge_by(map_, job.order);
    for (const Wish& wish : job.order.wishes) {
        const bool is_rehearsed_in_part = job.order.command.dry_run && model::is_partial(map_.points[wish.point].field);
        if (!job.order.record && (writes_only_changes(job, wish.point) || is_rehearsed_in_part))
            fresh.push_back(wish.point);
    }
    if (!fresh.empty()) {
        const ReadReport report = co_await reader_.read_points(fresh, job.next_claim());
        if (report.error) co_return failure("what it depends on could not be read: " + report.error->reason);
    }

    auto changes = judge(map_, job.order.wishes, readings.values(), job.order.is_safe);
    if (!changes) co_return failure(changes.error());
    job.index.clear();
    for (const Wish& wish : job.order.index) {
        auto selector = judge(map_, std::span{&wish, 1}, readings.values(), false);
        if (!selector) co_return failure(selector.error());
        job.index.push_back(std::move(selector->front()));
    }

    job.deliveries.clear();
    for (Change& change : *changes) {
        Delivery& delivery = job.deliveries.emplace_back(Delivery{std::move(change)});
        if (!job.order.record) delivery.before = readings.values()[delivery.change.point];
    }
    Result<> compared;
    if (!job.order.record) compared = co_await skip_what_is_held(job);
    co_return compared;
}

// The guards may have read nothing, and a group must not be written to when a member has just fallen silent.
Task<Result<>> Writer::must_answer(WriteJob& job) {
    const std::vector<modbus::Request> reads = harmless_reads(map_);
    if (reads.empty() || !points_to_judge_by(map_, job.order).empty()) co_return Result<>{};
    modbus::Outcome outcome = co_await instrument_.ask(reads.front(), job.next_claim());
    if (!outcome && is_uncertain(outcome.error())) outcome = co_await instrument_.ask(reads.front(), job.next_claim());
    if (outcome || outcome.error().fault == modbus::Fault::exception) co_return Result<>{};
    co_return failure("the device does not answer: " + outcome.error().reason);
}

// Some devices reset other settings on any write, even of the same value; and a save wears their memory.
Task<Result<>> Writer::skip_what_is_held(WriteJob& job) {
    const Readings& readings = instrument_.readings;
    if (job.order.record) {
        // A record's fields can be read only now that it is selected.
        Points fields;
        for (const Wish& wish : job.order.wishes) {
            if (map_.points[wish.point].access != model::Access::write) fields.push_back(wish.point);
        }
        const ReadReport report = co_await reader_.read_points(fields, job.next_claim());
        if (report.error) co_return failure("the record could not be read: " + report.error->reason);
    }
    bool will_be_reset = false;
    for (Delivery& delivery : job.deliveries) {
        const PointIndex point = delivery.change.point;
        const bool resets_others = map_.points[point].writing.resets_others;
        delivery.before = readings.values()[point];
        const bool stays = holds(map_, delivery.change, readings.words(point)) && (resets_others || !will_be_reset);
        if (stays && writes_only_changes(job, point)) {
            delivery.progress = Progress::needless;
        } else {
            will_be_reset |= resets_others;
        }
    }
    co_return Result<>{};
}

bool Writer::writes_only_changes(const WriteJob& job, PointIndex index) const {
    const Point& point = map_.points[index];
    return (point.writing.if_changed || point.writing.session) && point.access != model::Access::write &&
           !job.order.is_safe;
}

Task<CommandResult> Writer::get_record(WriteJob& job) {
    Points fields = map_.records[*job.order.record].fields;
    std::erase_if(fields, [this](PointIndex field) {
        return map_.points[field].access == model::Access::write || map_.points[field].secret;
    });

    Attempt done = co_await select(job);
    if (done) {
        const ReadReport report = co_await reader_.read_points(fields, job.next_claim());
        if (report.error) done = setback(*report.error);
    }
    if (done) done = co_await confirm_selection(job);
    if (!done) co_return result_of(map_, job, Status::failed, done.error().reason);

    CommandResult result = result_of(map_, job, Status::ok, "");
    for (const PointIndex field : fields) {
        model::ValueOutcome& outcome = result.values.emplace_back();
        outcome.name = map_.points[field].name;
        if (instrument_.readings.is_settled(field)) outcome.after = instrument_.readings.values()[field];
    }
    co_return result;
}

Task<CommandResult> Writer::set_values(WriteJob& job) {
    const unsigned writes_before = instrument_.writes_sent;
    // Whatever an edit left open by a crash holds must not be saved with ours, nor be what ours was judged by.
    for (const Leg& leg : legs_of(map_, job)) {
        if (!leg.session || !procedures_.may_be_open(*leg.session)) continue;
        const Attempt aborted = co_await procedures_.abort(*leg.session, job.next_claim());
        if (!aborted)
            co_return result_of(map_, job, Status::failed,
                                "an earlier edit could not be aborted: " + aborted.error().reason);
        const Result<> passed = co_await pass_guards(job);
        if (!passed) co_return result_of(map_, job, Status::rejected, passed.error());
    }

    if (job.order.record) {
        Attempt selected = co_await select(job);
        if (selected) selected = co_await confirm_selection(job);
        if (!selected) co_return result_of(map_, job, Status::failed, selected.error().reason);
        const Result<> compared = co_await skip_what_is_held(job);
        if (!compared) co_return result_of(map_, job, Status::rejected, compared.error());
    }
    if (!job.has_something_to_send()) co_return result_of(map_, job, Status::unchanged, "");

    const Attempt sent = co_await courier_.send_all(job);
    if (!sent && instrument_.writes_sent == writes_before)
        co_return result_of(map_, job, Status::rejected, sent.error().reason);

    // A safe value may have gone to a device that is out of step; what is read from it must wait for that.
    job.claim.priority = Priority::command;
    Parcel everything;
    for (Delivery& delivery : job.deliveries) everything.push_back(&delivery);
    if (procedures_.is_fit_to_read()) co_await courier_.read_back(job, everything);
    if (job.order.record) {
        const Attempt selected = co_await confirm_selection(job);
        if (!selected) co_return result_of(map_, job, Status::unconfirmed, selected.error().reason);
    }
    co_return conclude(map_, job, sent);
}

Task<Attempt> Writer::select(WriteJob& job) {
    for (const Change& selector : job.index) {
        const auto requests = write_requests(map_.modbus, map_.points[selector.point], selector.setting.words);
        const Attempt sent = co_await send_writes(instrument_, requests, job.next_claim());
        if (!sent) co_return setback(sent.error().kind, "the record could not be selected: " + sent.error().reason);
    }
    co_return Attempt{};
}

// No other order runs meanwhile, but someone at the device's panel can move a selector too.
Task<Attempt> Writer::confirm_selection(WriteJob& job) {
    Points selectors;
    for (const Change& selector : job.index) {
        if (map_.points[selector.point].access != model::Access::write) selectors.push_back(selector.point);
    }
    const ReadReport report = co_await reader_.read_points(selectors, job.next_claim());
    if (report.error) co_return setback(Kind::refused, "the selection could not be read back: " + report.error->reason);
    for (const Change& selector : job.index) {
        if (std::ranges::count(selectors, selector.point) > 0 &&
            !holds(map_, selector, instrument_.readings.words(selector.point))) {
            co_return setback(Kind::refused, "something else moved the selector " + map_.points[selector.point].name);
        }
    }
    co_return Attempt{};
}

CommandResult Writer::rehearse(WriteJob& job) {
    std::vector<modbus::Request> requests;
    const auto add = [&](std::vector<modbus::Request> more) { std::ranges::move(more, std::back_inserter(requests)); };
    for (const Change& selector : job.index)
        add(write_requests(map_.modbus, map_.points[selector.point], selector.setting.words));
    for (const Leg& leg : legs_of(map_, job)) {
        const auto& session = leg.session;
        if (session && procedures_.may_be_open(*session)) add(procedures_.writes_of(map_.sessions[*session].abort));
        if (session) add(procedures_.writes_of(map_.sessions[*session].open));
        for (const Parcel& parcel : parcels_of(map_, job, leg)) {
            const model::Field& field = map_.points[parcel.front()->change.point].field;
            const auto current = instrument_.readings.words(parcel.front()->change.point);
            add(requests_of(
                map_, job, parcel,
                current.empty() ? model::Words(field.length) : model::Words(current.begin(), current.end())));
        }
        if (session) add(procedures_.writes_of(map_.sessions[*session].commit));
    }

    CommandResult result = result_of(map_, job, requests.empty() ? Status::unchanged : Status::ok, "");
    for (modbus::Request& request : requests) {
        request.unit = instrument_.station.unit();
        result.frames.push_back(modbus::to_hex(request));
    }
    return result;
}

}  // namespace rtu2mqtt::device
