#include "device/read/readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <utility>

namespace rtu2mqtt::device {

using model::Decimal;
using model::Point;
using model::Unknown;
using model::Value;

namespace {

// The bits of other points do not count, except where they make the whole register one of the `invalid` values.
bool mean_the_same(const Point& point, std::span<const std::uint16_t> one, std::span<const std::uint16_t> other) {
    if (std::ranges::equal(one, other)) return true;
    const model::Field& field = point.field;
    return model::is_partial(field) && std::ranges::equal(model::overlay(field, one, other), one) &&
           std::ranges::all_of(point.sentinels, [&](const model::Sentinel& sentinel) {
               return model::holds_raw(field, one, sentinel.raw) == model::holds_raw(field, other, sentinel.raw);
           });
}

bool must_be_read_twice(const Point& point, const Value& value) {
    const auto* number = std::get_if<Decimal>(&value);
    return number != nullptr && std::ranges::count(point.polling.read_twice, *number) > 0;
}

bool is_same_quantity(const model::Format& one, const model::Format& other) {
    return one.unit == other.unit && one.labels == other.labels && one.device_class == other.device_class;
}

}  // namespace

Readings::Readings(std::shared_ptr<model::DeviceState> state, model::DeviceObserver& observer, bus::LineLog& log)
    : state_{std::move(state)},
      observer_{observer},
      log_{log},
      map_{*state_->spec().map},
      values_(map_.points.size()),
      slots_(map_.points.size()) {
    std::uint32_t word_count = 0;
    for (PointIndex point = 0; point < slots_.size(); ++point) {
        slots_[point].format = map_.points[point].fixed_format;
        slots_[point].is_counter = map_.points[point].polling.counter != nullptr;
        for (const PointIndex watched : map_.points[point].polling.read_when_changed)
            followers_.emplace(watched, point);
        slots_[point].first_word = word_count;
        word_count += map_.points[point].field.length;
    }
    words_.resize(word_count);
}

std::span<const std::uint16_t> Readings::words(PointIndex point) const {
    const Slot& slot = slots_[point];
    return std::span{words_}.subspan(slot.first_word, slot.has_words ? map_.points[point].field.length : 0U);
}

std::optional<TimePoint> Readings::read_at(PointIndex point) const {
    return slots_[point].has_words ? std::optional{slots_[point].value_read_at} : std::nullopt;
}

void Readings::observe(PointIndex point, std::span<const std::uint16_t> observed, TimePoint now) {
    Slot& slot = slots_[point];
    slot.observed_at = now;
    if (!slot.has_words || !model::is_known(values_[point])) slot.value_read_at = now;
    const bool is_same = slot.has_words && mean_the_same(map_.points[point], words(point), observed);
    std::ranges::copy(observed, std::span{words_}.subspan(slot.first_word).begin());
    slot.has_words = true;
    if (is_same) return;
    ++slot.version;
    slot.is_up_to_date = slot.is_read_once_more = slot.has_failed = false;
    outdate_dependents(point);
}

void Readings::decode(PointIndex index) {
    Slot& slot = slots_[index];
    const auto note_read = [&] {
        if (!slot.was_read && !slot.has_changed) touched_.push_back(index);
        slot.was_read = true;
        slot.value_read_at = slot.observed_at;
    };
    // A counter's new level is confirmed by readings that stay the same.
    if (slot.is_up_to_date && !slot.is_counter) return note_read();

    const Point& point = map_.points[index];
    if (!decode_inputs(point, slot.observed_at)) return;
    std::optional<std::string> problem;
    if (!point.fixed_format) {
        auto format = model::resolve_format(point, values_);
        if (format) update_format(index, std::move(*format));
        if (!format) problem = format.error();
    }
    Value value = problem ? Unknown{*problem} : model::interpret(point, *slot.format, words(index), values_);
    if (must_be_read_twice(point, value) && !std::exchange(slot.is_read_once_more, true)) return;
    if (!open_writes_.empty()) value = unless_torn(index, std::move(value));
    if (slot.is_counter) value = if_believed(index, std::move(value));
    note_read();
    take_value(index, std::move(value));
}

void Readings::compute(const Computation& computation, TimePoint now) {
    Slot& slot = slots_[computation.point];
    // Settings that were read by another round may be from two of its polls.
    if (slot.needs_all_inputs && !computation.has_all_inputs) return;
    slot.observed_at = now;
    if (!slot.has_words) slot.value_read_at = now;
    slot.has_words = true;
    decode(computation.point);
    if (slot.is_up_to_date) slot.needs_all_inputs = false;
}

// Whatever decodes a point has read all of its inputs, so those that are computed can be worked out here.
bool Readings::decode_inputs(const Point& point, TimePoint now) {
    return std::ranges::all_of(point.depends_on, [&](PointIndex input) {
        if (!is_up_to_date(input) && map_.points[input].compute) compute({input}, now);
        return is_up_to_date(input);
    });
}

void Readings::take_value(PointIndex index, Value value) {
    const Point& point = map_.points[index];
    Slot& slot = slots_[index];
    slot.is_up_to_date = true;
    if (value != values_[index]) {
        if (slot.format && model::is_unlisted(*slot.format, value) && !point.secret) {
            const std::string subject = fmt::format("device {}: {}", state_->spec().name, point.name);
            log_.warn(subject,
                      fmt::format("{} reports {}, which its map does not list", subject, model::to_text(value)));
        }
        // Its value can change while its registers do not.
        if (slot.is_counter) outdate_dependents(index);
        for (auto [entry, end] = followers_.equal_range(index); entry != end && model::is_known(value); ++entry) {
            Slot& follower = slots_[entry->second];
            if (!follower.has_words) continue;
            ++follower.version;
            follower.is_up_to_date = false;
            outdated_.push_back(entry->second);
        }
        values_[index] = std::move(value);
        mark_changed(index);
        to_review_.insert(to_review_.end(), point.dependents.begin(), point.dependents.end());
    }
    update_formats_around(index);
}

Points Readings::in_doubt(const Points& points) const {
    const auto has_failed = [this](PointIndex point) { return slots_[point].has_failed; };
    Points doubtful;
    std::ranges::copy_if(points, std::back_inserter(doubtful), [&](PointIndex point) {
        return !is_up_to_date(point) && !has_failed(point) &&
               std::ranges::none_of(map_.points[point].depends_on, has_failed);
    });
    return doubtful;
}

void Readings::give_up(PointIndex point) {
    set(point, Unknown{"this point, or one that it depends on, kept changing while it was read"});
    lose_dependents(point);
}

void Readings::lose(PointIndex point, const std::string& reason) {
    Slot& slot = slots_[point];
    ++slot.version;
    slot.has_words = slot.is_up_to_date = slot.is_read_once_more = false;
    slot.has_failed = !map_.points[point].compute;
    set(point, Unknown{reason});
    lose_dependents(point);
}

void Readings::lose_all(const std::string& reason) {
    for (PointIndex point = 0; point < slots_.size(); ++point) {
        if (map_.points[point].role == model::Role::polling_switch) continue;
        Slot& slot = slots_[point];
        ++slot.version;
        slot.has_words = slot.is_up_to_date = slot.is_read_once_more = slot.has_failed = false;
        slot.needs_all_inputs = true;
        set(point, Unknown{reason});
    }
    outdated_.clear();
}

void Readings::set(PointIndex point, Value value) {
    if (values_[point] == value) return;
    values_[point] = std::move(value);
    mark_changed(point);
}

Points Readings::take_outdated() {
    std::erase_if(outdated_, [this](PointIndex point) { return is_up_to_date(point); });
    return std::exchange(outdated_, {});
}

void Readings::outdate_dependents(PointIndex point) {
    const Point& input = map_.points[point];
    for (const PointIndex dependent : input.dependents) {
        Slot& slot = slots_[dependent];
        slot.is_up_to_date = slot.is_read_once_more = false;
        slot.needs_all_inputs |= is_setting(input);
        // A computed point takes a new measurement at its own interval.
        const bool can_wait = map_.points[dependent].compute && !is_setting(input) && model::is_known(values_[point]);
        if (slot.has_words && !can_wait) outdated_.push_back(dependent);
    }
}

void Readings::lose_dependents(PointIndex point) {
    for (const PointIndex dependent : map_.points[point].dependents) {
        Slot& slot = slots_[dependent];
        slot.is_up_to_date = slot.is_read_once_more = false;
        if (model::is_known(values_[dependent]) || slot.is_counter) {
            set(dependent, Unknown{map_.points[point].name + " is not known"});
        }
    }
}

// An old value may stand under a new scale, since it was true when it was read. It may not stand under a new unit,
// nor beside a status that says that there is no value.
void Readings::drop_outdated_values() {
    for (const PointIndex index : std::exchange(to_review_, {})) {
        if (is_up_to_date(index) || !model::is_known(values_[index])) continue;
        const Point& point = map_.points[index];
        std::optional<std::string> reason = model::why_unknown(point, values_);
        if (!point.fixed_format) {
            auto format = model::resolve_format(point, values_);
            if (!reason && !format) reason = format.error();
            if (!reason && !is_same_quantity(*format, *slots_[index].format)) reason = "its unit has changed";
            if (reason && format) update_format(index, std::move(*format));
        }
        if (!reason) continue;
        set(index, Unknown{*reason});
        lose_dependents(index);
        outdated_.push_back(index);
    }
}

void Readings::update_format(PointIndex point, model::Format format) {
    auto& current = slots_[point].format;
    if (current && format.limit_problem) {
        // Limits that are unknown for a moment keep what they were, so that dashboards do not see them flap.
        if (current->scale == format.scale && current->offset == format.offset && current->unit == format.unit &&
            current->labels == format.labels) {
            return;
        }
    }
    if (current && *current == format) return;
    current = std::make_shared<const model::Format>(std::move(format));
    // At the start, a point that is about to be read need not be said to be unknown first.
    if (model::is_known(values_[point]) || has_told_availability_) mark_changed(point);
}

void Readings::update_formats_around(PointIndex changed) {
    for (const Points* affected : {&map_.points[changed].dependents, &map_.points[changed].limits_of}) {
        for (const PointIndex point : *affected) {
            // An old value keeps the format that it was read in.
            const bool has_old_value = !is_up_to_date(point) && model::is_known(values_[point]);
            if (map_.points[point].fixed_format || has_old_value) continue;
            if (auto format = model::resolve_format(map_.points[point], values_))
                update_format(point, std::move(*format));
        }
    }
}

}  // namespace rtu2mqtt::device
