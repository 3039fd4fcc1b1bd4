#include "mqtt/device_publisher.hpp"

#include <algorithm>
#include <utility>

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::size_t most_unlisted_labels = 16;

bool mean_the_same(const model::Format& left, const model::Format& right) {
    const bool same_labels = left.labels && right.labels ? *left.labels == *right.labels : left.labels == right.labels;
    return same_labels && left.unit == right.unit && left.scale == right.scale && left.offset == right.offset;
}

}  // namespace

DevicePublisher::DevicePublisher(std::shared_ptr<const model::DeviceState> device, const Topics& topics, bool discovery)
    : device_{std::move(device)}, topics_{topics}, discovery_{discovery}, slots_(device_->spec().map->points.size()) {
    if (discovery_) owner_ = device_as_owner(topics_, device_->spec(), identity_);
}

const model::Point& DevicePublisher::point(model::PointIndex index) const { return device_->spec().map->points[index]; }

bool DevicePublisher::recognize_state(std::string_view point_name) {
    const auto index = device_->spec().map->find_point(point_name);
    if (!index || !point(*index).has_state()) return false;
    slots_[*index].has_leftover_state = slots_[*index].revision == 0;
    return true;
}

bool DevicePublisher::recognize_config(std::string_view platform, std::string_view entity, std::string_view payload) {
    if (!discovery_) return false;
    const auto index = device_->spec().map->find_point(entity);
    if (!index) {
        const auto& figures = device_figures();
        return platform == "sensor" && std::ranges::find(figures, entity, &HealthFigure::entity) != figures.end();
    }
    if (platform != platform_of(device_->spec(), *index)) return false;
    if (auto& known = slots_[*index].config; !known) known = digest_of(payload);
    return true;
}

void DevicePublisher::publish_changes(Outbox& outbox) {
    std::vector<Change> changes;
    bool new_identity = false;
    const bool online = device_->read([&](const model::DeviceSnapshot& snapshot) {
        for (model::PointIndex index = 0; index < slots_.size(); ++index) {
            const auto& reading = snapshot.readings[index];
            if (reading.revision != slots_[index].revision) changes.push_back({index, reading});
        }
        new_identity = discovery_ && snapshot.identity != identity_;
        if (new_identity) identity_ = snapshot.identity;
        return snapshot.online;
    });

    if (new_identity) {
        owner_ = device_as_owner(topics_, device_->spec(), identity_);
        announce_all_later();
    }
    if (!online) publish_availability(false, outbox);
    for (const auto& change : changes) {
        if (discovery_) fit_entity(change, outbox);
        if (point(change.index).has_state()) publish_state(change.index, state_payload(change.reading.value), outbox);
        slots_[change.index].revision = change.reading.revision;
    }
    if (online) publish_availability(true, outbox);
}

void DevicePublisher::publish_availability(bool online, Outbox& outbox) {
    if (std::exchange(online_, online) == online) return;
    outbox.retain_confirmed(topics_.of_device(device_->spec().name, "availability"),
                            online ? online_payload : offline_payload);
}

void DevicePublisher::publish_state(model::PointIndex index, std::string payload, Outbox& outbox) {
    outbox.retain(topics_.of_point(device_->spec().name, point(index).name, "state"), std::move(payload));
    slots_[index].has_leftover_state = false;
}

std::string DevicePublisher::config_of(model::PointIndex index, const model::Format& format) const {
    const auto excess = excesses_.find(index);
    return point_config(topics_, owner_, point(index), platform_of(device_->spec(), index), format,
                        excess == excesses_.end() ? Excess{} : excess->second);
}

void DevicePublisher::publish_config(model::PointIndex index, std::string config, Outbox& outbox) {
    slots_[index].config = digest_of(config);
    slots_[index].announced = true;
    outbox.retain(topics_.config(platform_of(device_->spec(), index), object_id(owner_.name, point(index).name)),
                  std::move(config));
}

/// Sees to it that the config on the broker, if there is one, suits the state that is about to be published.
void DevicePublisher::fit_entity(const Change& change, Outbox& outbox) {
    const auto index = change.index;
    const auto& format = point(index).fixed_format ? point(index).fixed_format : change.reading.format;
    if (!format || platform_of(device_->spec(), index).empty()) return;

    auto& slot = slots_[index];
    const auto earlier = std::exchange(slot.format, format);
    const bool new_meaning = earlier && earlier != format && !mean_the_same(*earlier, *format);
    if (new_meaning) excesses_.erase(index);
    const bool widened = cover(index, *format, change.reading.value);
    if (earlier == format && !widened) return;
    if (!slot.config) {
        announce_later(index);
        return;
    }

    auto config = config_of(index, *format);
    const auto digest = digest_of(config);
    // `None` goes first, so that the old number never stands under the new unit, nor the new under the old.
    const bool blank_first = earlier ? new_meaning : digest.meaning != slot.config->meaning;
    if (blank_first && point(index).has_state()) publish_state(index, unknown_payload, outbox);
    if (blank_first || digest != slot.config) publish_config(index, std::move(config), outbox);
}

/// True when the entity had to be widened to cover the value.
bool DevicePublisher::cover(model::PointIndex index, const model::Format& format, const model::Value& value) {
    const auto* number = std::get_if<model::Decimal>(&value);
    if (!exceeds(platform_of(device_->spec(), index), format, value)) {
        // The true limits come back once the state is within them.
        if (number != nullptr && excesses_.erase(index) > 0) announce_later(index);
        return false;
    }
    auto& excess = excesses_[index];
    if (number != nullptr) return std::exchange(excess.number, *number) != *number;

    auto label = state_payload(value);
    if (std::ranges::find(excess.labels, label) != excess.labels.end()) return false;
    if (excess.labels.size() == most_unlisted_labels) excess.labels.erase(excess.labels.begin());
    excess.labels.push_back(std::move(label));
    return true;
}

void DevicePublisher::announce(Outbox& outbox) {
    for (; next_to_announce_ < slots_.size(); ++next_to_announce_) {
        if (!outbox.has_spare_room()) return;
        if (!slots_[next_to_announce_].announced) announce_point(next_to_announce_, outbox);
    }
    if (!outbox.has_spare_room()) return;
    ++next_to_announce_;
    if (!std::exchange(health_announced_, true)) {
        announce_figures(topics_, owner_, device_figures(), topics_.of_device(owner_.name, "health"), outbox);
    }
    if (std::exchange(repeat_states_, false)) {
        for (auto& slot : slots_) slot.revision = 0;
        online_.reset();
        publish_changes(outbox);
    }
}

void DevicePublisher::announce_point(model::PointIndex index, Outbox& outbox) {
    auto& slot = slots_[index];
    if (!slot.format) slot.format = point(index).fixed_format;
    if (!slot.format || platform_of(device_->spec(), index).empty()) return;
    auto config = config_of(index, *slot.format);
    if (slot.has_leftover_state && digest_of(config) != slot.config) publish_state(index, unknown_payload, outbox);
    publish_config(index, std::move(config), outbox);
}

void DevicePublisher::announce_later(model::PointIndex index) {
    slots_[index].announced = false;
    next_to_announce_ = std::min(next_to_announce_, index);
}

void DevicePublisher::announce_all_later() {
    for (auto& slot : slots_) slot.announced = false;
    next_to_announce_ = 0;
    health_announced_ = false;
}

void DevicePublisher::repeat_everything() {
    announce_all_later();
    repeat_states_ = true;
}

void DevicePublisher::publish_health(Outbox& outbox) {
    outbox.retain(topics_.of_device(device_->spec().name, "health"), health_.report(device_->statistics()));
}

}  // namespace rtu2mqtt::mqtt
