#include "device/read/readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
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
    slot.is_settled = slot.is_read_once_more = false;
    if (map_.points[point].dependents.empty()) return;

    outdate_dependents(point, map_.points[point].name + " has changed");
    for (const PointIndex dependent : map_.points[point].dependents) {
        if (slots_[dependent].has_words) outdated_.push_back(dependent);
    }
}

void Readings::settle(PointIndex index) {
    Slot& slot = slots_[index];
    if (!slot.was_read && !slot.has_changed) touched_.push_back(index);
    slot.was_read = true;
    slot.value_read_at = slot.observed_at;
    if (slot.is_settled) return;

    const Point& point = map_.points[index];
    if (!std::ranges::all_of(point.depends_on, [this](PointIndex input) { return is_settled(input); })) return;
    if (!point.fixed_format) {
        auto format = model::resolve_format(point, values_);
        if (!format) {
            slot.is_settled = true;
            set(index, Unknown{format.error()});
            return;
        }
        update_format(index, std::move(*format));
    }

    Value value = model::interpret(point, *slot.format, words(index), values_);
    if (must_be_read_twice(point, value) && !std::exchange(slot.is_read_once_more, true)) {
        set(index, Unknown{"waiting for a second reading to confirm the first"});
        return;
    }
    if (model::is_unlisted(*slot.format, value) && value != values_[index] && !point.secret) {
        const std::string subject = fmt::format("device {}: {}", state_->spec().name, point.name);
        log_.warn(subject, fmt::format("{} reports {}, which its map does not list", subject, model::to_text(value)));
    }
    slot.is_settled = true;
    set(index, std::move(value));
    update_formats_around(index);
}

void Readings::lose(PointIndex point, const std::string& reason) {
    Slot& slot = slots_[point];
    ++slot.version;
    slot.has_words = slot.is_settled = slot.is_read_once_more = false;
    set(point, Unknown{reason});
    outdate_dependents(point, map_.points[point].name + " is not known");
}

void Readings::lose_all(const std::string& reason) {
    for (PointIndex point = 0; point < slots_.size(); ++point) {
        if (map_.points[point].role == model::Role::polling_switch) continue;
        ++slots_[point].version;
        slots_[point].has_words = slots_[point].is_settled = slots_[point].is_read_once_more = false;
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
    std::erase_if(outdated_, [this](PointIndex point) { return is_settled(point); });
    return std::exchange(outdated_, {});
}

void Readings::publish() {
    if (touched_.empty()) return;
    const bool has_news = state_->update([this](model::DeviceSnapshot& snapshot) { return copy_changes(snapshot); });
    if (has_news) observer_.on_change(*state_);
}

void Readings::publish_poll() {
    publish();
    observer_.on_poll(*state_, std::chrono::system_clock::now());
}

void Readings::publish_availability(bool online) {
    has_told_availability_ = true;
    // Whatever has not been read by now is said to be unknown, or its state from an earlier run would look live.
    for (PointIndex point = 0; point < slots_.size(); ++point) mark_changed(point);
    state_->update([&](model::DeviceSnapshot& snapshot) {
        copy_changes(snapshot);
        snapshot.online = online;
    });
    observer_.on_change(*state_);
}

void Readings::publish_error(const std::string& error) {
    state_->update([&](model::DeviceSnapshot& snapshot) {
        snapshot.last_error = error;
        snapshot.last_error_at = std::chrono::system_clock::now();
    });
}

void Readings::set_identity(model::Identity identity) {
    identity_ = std::move(identity);
    state_->update([this](model::DeviceSnapshot& snapshot) { copy_changes(snapshot); });
    observer_.on_change(*state_);
}

void Readings::mark_changed(PointIndex point) {
    Slot& slot = slots_[point];
    if (!slot.was_read && !slot.has_changed) touched_.push_back(point);
    slot.has_changed = true;
}

void Readings::outdate_dependents(PointIndex point, const std::string& reason) {
    for (const PointIndex dependent : map_.points[point].dependents) {
        slots_[dependent].is_settled = slots_[dependent].is_read_once_more = false;
        if (model::is_known(values_[dependent])) set(dependent, Unknown{reason});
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
    if (slots_[point].has_words || has_told_availability_) mark_changed(point);
}

void Readings::update_formats_around(PointIndex changed) {
    for (const Points* affected : {&map_.points[changed].dependents, &map_.points[changed].limits_of}) {
        for (const PointIndex point : *affected) {
            if (map_.points[point].fixed_format) continue;
            if (auto format = model::resolve_format(map_.points[point], values_))
                update_format(point, std::move(*format));
        }
    }
}

bool Readings::is_news(PointIndex point, const model::Reading& published) {
    const Value& value = values_[point];
    const bool is_new_form = published.revision == 0 || published.format != slots_[point].format;
    const auto& deadband = map_.points[point].polling.deadband;
    const auto* number = std::get_if<Decimal>(&value);
    if (!deadband || number == nullptr) {
        published_numbers_.erase(point);
        return is_new_form ||
               (value != published.value && (model::is_known(value) || model::is_known(published.value)));
    }

    const auto [last, is_first] = published_numbers_.try_emplace(point, *number);
    const bool has_moved = *number != last->second && (*number - last->second).abs() >= *deadband;
    if (!is_new_form && !is_first && !has_moved) return false;
    last->second = *number;
    return true;
}

bool Readings::copy_changes(model::DeviceSnapshot& snapshot) {
    const model::WallTime now = std::chrono::system_clock::now();
    bool has_news = false;
    for (const PointIndex point : touched_) {
        Slot& slot = slots_[point];
        const bool was_read = std::exchange(slot.was_read, false);
        const bool has_changed = std::exchange(slot.has_changed, false);
        if (map_.points[point].secret) continue;

        model::Reading& reading = snapshot.readings[point];
        if (was_read) reading.read_at = now;
        if (!has_changed) continue;
        if (map_.points[point].is_public() && is_news(point, reading)) {
            ++reading.revision;
            has_news = true;
        }
        reading.value = values_[point];
        reading.format = slot.format;
    }
    touched_.clear();

    // A device keeps its identity while it is away.
    const auto take = [this](std::string& text, const std::optional<PointIndex>& point) {
        if (point && model::is_known(values_[*point])) text = model::to_text(values_[*point]);
    };
    take(identity_.model, map_.identity.model);
    take(identity_.serial, map_.identity.serial);
    take(identity_.firmware, map_.identity.firmware);
    if (snapshot.identity == identity_) return has_news;
    snapshot.identity = identity_;
    return true;
}

}  // namespace rtu2mqtt::device
