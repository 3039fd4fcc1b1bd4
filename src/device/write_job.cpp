#include "device/write_job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "model/text.hpp"

namespace rtu2mqtt::device {

using model::DeviceMap;
using model::Point;
using model::Status;
using Progress = Delivery::Progress;

namespace {

bool may_share_request(const Point& point) {
    return !model::is_partial(point.field) && point.access != model::Access::write && !point.secret &&
           !point.writing.resets_others;
}

bool may_join(const DeviceMap& map, const Parcel& parcel, const Change& change) {
    const Point& first = map.points[parcel.front()->change.point];
    const Point& last = map.points[parcel.back()->change.point];
    const Point& next = map.points[change.point];
    // A device may judge all values of one request by the limits that held before it.
    const bool follows_its_limit = std::ranges::any_of(parcel, [&](const Delivery* earlier) {
        return std::ranges::count(map.points[earlier->change.point].limits_of, change.point) > 0;
    });
    return writes_several(map.modbus, next.field.table) && may_share_request(last) && may_share_request(next) &&
           last.field.table == next.field.table && last.field.end() == next.field.address &&
           next.field.end() - first.field.address <= map.modbus.max_write && !follows_its_limit &&
           parcel.back()->change.goes_first == change.goes_first;
}

Leg leg_of(const DeviceMap& map, const Delivery& delivery) {
    const auto& session = map.points[delivery.change.point].writing.session;
    return {session, !session && delivery.change.goes_first};
}

/// Within an edit session a device may still read as it was saved, without the bits that the job has set since.
model::Words with_earlier_edits(const DeviceMap& map, const WriteJob& job, const Delivery& delivery,
                                model::Words words) {
    const Point& point = map.points[delivery.change.point];
    if (!point.writing.session) return words;
    for (const Delivery& earlier : std::span{job.deliveries.data(), &delivery}) {
        const model::Field& field = map.points[earlier.change.point].field;
        if (field.table == point.field.table && field.address == point.field.address &&
            field.length == point.field.length && model::is_partial(field)) {
            words = model::overlay(field, words, earlier.change.setting.words);
        }
    }
    return words;
}

enum class Fate : std::uint8_t { taken, not_taken, unknown };

Fate fate_of(const Point& point, const Delivery& delivery) {
    if (delivery.progress == Progress::unsent || delivery.progress == Progress::refused) return Fate::not_taken;
    const bool is_certain = delivery.progress != Progress::uncertain;
    if (point.access == model::Access::write) return is_certain ? Fate::taken : Fate::unknown;
    if (!delivery.after) return delivery.progress == Progress::needless ? Fate::taken : Fate::unknown;
    if (delivery.is_held) return Fate::taken;
    if (!point.writing.verify) return is_certain ? Fate::taken : Fate::unknown;
    return Fate::not_taken;
}

std::string explain(const Point& point, const Delivery& delivery, Fate fate, const Attempt& sent) {
    const std::string cause = sent ? "" : sent.error().reason;
    if (fate == Fate::unknown) {
        if (sent) return fmt::format("{} was written, but could not be read back", point.name);
        return fmt::format("{} was sent, but it is not known whether the device took it: {}", point.name, cause);
    }
    if (delivery.progress == Progress::refused) return fmt::format("the device refused {}: {}", point.name, cause);
    if (delivery.progress == Progress::unsent) return fmt::format("{} was not written: {}", point.name, cause);
    const std::string held = point.secret ? "another value" : model::printable(model::to_text(*delivery.after));
    return fmt::format("{} reads back as {}{}{}", point.name, held, sent ? "" : " after: ", cause);
}

}  // namespace

Claim WriteJob::next_claim() { return {claim.priority, nullptr, std::exchange(claim.expires, bus::never)}; }

Claim WriteJob::yielding_claim() {
    Claim yielding = next_claim();
    yielding.yields = true;
    return yielding;
}

bool WriteJob::has_something_to_send() const {
    return std::ranges::count(deliveries, Progress::unsent, &Delivery::progress) > 0;
}

std::vector<Leg> legs_of(const DeviceMap& map, const WriteJob& job) {
    std::vector<Leg> legs;
    for (const Delivery& delivery : job.deliveries) {
        const Leg leg = leg_of(map, delivery);
        if (delivery.progress == Progress::unsent && std::ranges::count(legs, leg) == 0) legs.push_back(leg);
    }
    // A session can be undone, so it goes before what cannot, unless that must be first.
    std::ranges::stable_sort(legs, {}, [](const Leg& leg) { return std::pair{!leg.goes_first, !leg.session}; });
    return legs;
}

std::vector<Parcel> parcels_of(const DeviceMap& map, WriteJob& job, const Leg& leg) {
    std::vector<Parcel> parcels;
    for (Delivery& delivery : job.deliveries) {
        if (delivery.progress != Progress::unsent || leg_of(map, delivery) != leg) continue;
        if (parcels.empty() || !may_join(map, parcels.back(), delivery.change)) parcels.emplace_back();
        parcels.back().push_back(&delivery);
    }
    return parcels;
}

std::vector<modbus::Request> requests_of(const DeviceMap& map, const WriteJob& job, const Parcel& parcel,
                                         std::span<const std::uint16_t> current) {
    const Point& first = map.points[parcel.front()->change.point];
    model::Words words;
    for (const Delivery* delivery : parcel) {
        words.insert(words.end(), delivery->change.setting.words.begin(), delivery->change.setting.words.end());
    }
    if (model::is_partial(first.field)) {
        const model::Words edited = with_earlier_edits(map, job, *parcel.front(), {current.begin(), current.end()});
        words = model::overlay(first.field, edited, words);
    }
    return write_requests(map.modbus, first, words);
}

bool holds(const DeviceMap& map, const Change& change, std::span<const std::uint16_t> words) {
    const model::Field& field = map.points[change.point].field;
    return !words.empty() && model::decode(field, words) == model::decode(field, change.setting.words);
}

model::CommandResult result_of(const DeviceMap& map, const WriteJob& job, Status status, std::string reason) {
    model::CommandResult result = result_of(job.order.command, &map, status, std::move(reason));
    const auto outcome_of = [&](const Change& change) -> model::ValueOutcome& {
        return *std::ranges::find(result.values, map.points[change.point].name, &model::ValueOutcome::name);
    };
    for (const Change& selector : job.index)
        outcome_of(selector).wanted = outcome_of(selector).after = selector.setting.value;
    for (const Delivery& delivery : job.deliveries) {
        const Point& point = map.points[delivery.change.point];
        model::ValueOutcome& outcome = outcome_of(delivery.change);
        outcome.written = delivery.progress != Progress::needless && fate_of(point, delivery) == Fate::taken;
        if (point.secret) {
            outcome.before = outcome.after = hidden();
            continue;
        }
        outcome.before = delivery.before;
        if (point.kind() != model::Kind::button) outcome.wanted = delivery.change.setting.value;
        outcome.after = delivery.after.value_or(model::Unknown{});
    }
    return result;
}

model::CommandResult conclude(const DeviceMap& map, const WriteJob& job, const Attempt& sent) {
    // Doubt weighs most: "failed" must never be said of something that may have happened.
    for (const Fate fate : {Fate::unknown, Fate::not_taken}) {
        const Delivery* culprit = nullptr;
        for (const Delivery& delivery : job.deliveries) {
            if (fate_of(map.points[delivery.change.point], delivery) != fate) continue;
            if (culprit == nullptr || delivery.progress == Progress::refused) culprit = &delivery;
            if (delivery.progress != Progress::unsent) break;
        }
        if (culprit == nullptr) continue;
        return result_of(map, job, fate == Fate::unknown ? Status::unconfirmed : Status::failed,
                         explain(map.points[culprit->change.point], *culprit, fate, sent));
    }
    return result_of(map, job, Status::ok, "");
}

}  // namespace rtu2mqtt::device
