#include "device/courier.hpp"

#include <algorithm>
#include <utility>

namespace rtu2mqtt::device {

using model::Point;
using Kind = Setback::Kind;
using Progress = Delivery::Progress;

namespace {

void set_progress(const Parcel& parcel, Progress progress) {
    for (Delivery* delivery : parcel) delivery->progress = progress;
}

Progress progress_of(const Attempt& sent) {
    if (sent) return Progress::acknowledged;
    if (sent.error().kind == Kind::not_sent) return Progress::unsent;
    return sent.error().kind == Kind::refused ? Progress::refused : Progress::uncertain;
}

}  // namespace

Task<Attempt> Courier::send_all(WriteJob& job) {
    for (const Leg& leg : legs_of(map_, job)) {
        if (leg.session) {
            const Attempt saved = co_await send_in_session(job, *leg.session);
            if (!saved) co_return saved;
            continue;
        }
        for (const Parcel& parcel : parcels_of(map_, job, leg)) {
            Attempt sent = co_await send_parcel(job, parcel);
            if (!sent && sent.error().kind == Kind::uncertain) sent = co_await settle(job, parcel, sent.error());
            if (!sent) co_return sent;
        }
    }
    co_return Attempt{};
}

// If only the reply was lost, the rest of the batch can follow.
Task<Attempt> Courier::settle(WriteJob& job, const Parcel& parcel, Setback doubt) {
    const Change& change = parcel.front()->change;
    const bool took_several_requests =
        write_requests(map_.modbus, map_.points[change.point], change.setting.words).size() > 1;
    if (took_several_requests || job.has_something_to_send()) co_await read_back(job, parcel);
    if (std::ranges::all_of(parcel, &Delivery::is_held)) co_return Attempt{};

    // Half of the new value and half of the old is a number that nobody has asked for.
    const auto held = instrument_.readings.words(change.point);
    const bool is_torn = took_several_requests && parcel.front()->after && held.front() == change.setting.words.front();
    if (!is_torn) co_return tl::make_unexpected(std::move(doubt));
    Attempt mended = co_await send_parcel(job, parcel);
    if (!mended && mended.error().kind == Kind::not_sent) set_progress(parcel, Progress::uncertain);
    co_return mended;
}

Task<Attempt> Courier::send_in_session(WriteJob& job, std::size_t session) {
    const std::vector<Parcel> parcels = parcels_of(map_, job, Leg{session});
    Attempt done = setback(Kind::not_sent, "the bridge is stopping");
    if (!is_abandoned(job)) done = co_await procedures_.open(session, job.yielding_claim());
    for (const Parcel& parcel : parcels) {
        if (done) done = co_await send_parcel(job, parcel);
    }
    if (done && is_abandoned(job)) done = setback(Kind::not_sent, "the bridge is stopping");

    bool may_have_saved = false;
    if (done) {
        done = co_await procedures_.commit(session, job.yielding_claim());
        may_have_saved = done || done.error().kind == Kind::uncertain;
    }
    for (const Parcel& parcel : parcels) {
        if (done || parcel.front()->progress == Progress::refused) continue;
        set_progress(parcel, may_have_saved ? Progress::uncertain : Progress::unsent);
    }

    // On the way out there is no time to get back in step first.
    const Claim claim{is_abandoned_ ? Priority::urgent : Priority::command};
    if (!done) static_cast<void>(co_await procedures_.abort(session, claim));
    // A save makes some devices forget the login. It worked a moment ago, so it is worth a second try.
    if (map_.access && (may_have_saved || !is_abandoned_)) {
        const Attempt admitted = co_await procedures_.make_fit_to_read(claim);
        if (!admitted && !is_abandoned_) static_cast<void>(co_await procedures_.make_fit_to_read(claim));
    }
    if (!done && !may_have_saved) done.error().reason += "; nothing was saved";
    co_return done;
}

Task<Attempt> Courier::send_parcel(WriteJob& job, const Parcel& parcel) {
    if (is_abandoned(job)) co_return setback(Kind::not_sent, "the bridge is stopping");
    const Point& first = map_.points[parcel.front()->change.point];
    Claim claim = job.yielding_claim();

    model::Words current;
    if (model::is_partial(first.field)) {
        const modbus::Request request = read_request(first);
        modbus::Outcome read = co_await instrument_.ask(request, claim);
        if (!read)
            co_return setback(Kind::not_sent, "the rest of its register could not be read: " + read.error().reason);
        current = std::move(read->values);
        claim = Claim{Priority::chained};
    }
    const auto requests = requests_of(map_, job, parcel, current);
    Attempt sent = co_await send_writes(instrument_, requests, claim);
    set_progress(parcel, progress_of(sent));
    co_return sent;
}

Task<> Courier::read_back(WriteJob& job, const Parcel& parcel) {
    Readings& readings = instrument_.readings;
    Points points;
    for (const Delivery* delivery : parcel) {
        const PointIndex point = delivery->change.point;
        if (map_.points[point].access == model::Access::write) continue;
        points.push_back(point);
        readings.waive_deadband(point);
    }
    const ReadReport report = co_await reader_.read_points(points, job.next_claim());

    for (Delivery* delivery : parcel) {
        const PointIndex point = delivery->change.point;
        const bool was_read =
            std::ranges::count(points, point) > 0 && !readings.words(point).empty() && !report.is_cut_short;
        delivery->after = was_read ? std::optional{readings.values()[point]} : std::nullopt;
        // The same registers are another value if the scale has changed since the guards read it.
        const bool is_rescaled = was_read && !map_.points[point].fixed_format && model::is_known(*delivery->after) &&
                                 *delivery->after != delivery->change.setting.value;
        delivery->is_held = was_read && !is_rescaled && holds(map_, delivery->change, readings.words(point));
    }
}

}  // namespace rtu2mqtt::device
