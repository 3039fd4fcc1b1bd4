#include "mqtt/plant_publisher.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <utility>

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::chrono::seconds health_interval{60};

}  // namespace

PlantPublisher::PlantPublisher(const Topics& topics, bool discovery, const model::BrokerStatistics& statistics,
                               Outbox& outbox)
    : topics_{topics}, discovery_{discovery}, statistics_{statistics}, outbox_{outbox} {}

void PlantPublisher::set_plant(std::shared_ptr<const model::Plant> plant, model::TimePoint now) {
    plant_ = std::move(plant);
    changed_.clear();
    announcing_.clear();
    health_due_.clear();
    leftovers_.clear();
    auto earlier = std::exchange(entries_, {});
    for (const auto& device : plant_->devices) {
        const auto& name = device->spec().name;
        auto kept = earlier.extract(name);
        if (kept && &kept.mapped().publisher.device() == device.get() && kept.mapped().surveyed) {
            auto& entry = entries_.insert(std::move(kept)).position->second;
            entry.is_changed = entry.is_announcing = false;
            mark_changed(entry);
        } else {
            entries_.emplace(name, Entry{DevicePublisher{device, topics_, discovery_}});
        }
    }
    // Clearing comes later, and only if the broker lets us read our own topics.
    for (const auto& gone : earlier) outbox_.retain(topics_.of_device(gone.first, "availability"), offline_payload);
    bridge_announced_ = false;
    next_health_ = now;
    survey_.emplace(topics_, outbox_, now);
}

PlantPublisher::Entry* PlantPublisher::find(std::string_view device) {
    const auto found = entries_.find(device);
    return found == entries_.end() ? nullptr : &found->second;
}

void PlantPublisher::on_change(std::string_view device) {
    if (auto* entry = find(device); entry != nullptr && entry->surveyed) mark_changed(*entry);
}

void PlantPublisher::mark_changed(Entry& entry) {
    if (!std::exchange(entry.is_changed, true)) changed_.push_back(&entry);
}

void PlantPublisher::mark_announcing(Entry& entry) {
    if (entry.publisher.has_announcements() && !std::exchange(entry.is_announcing, true)) announcing_.push_back(&entry);
}

void PlantPublisher::on_retained(const Incoming& message, model::TimePoint now) {
    if (survey_) survey_->on_retained(now);
    const auto config = topics_.of_config(message.topic);
    const bool is_wanted = config.empty() ? recognize_own(topics_.below_base(message.topic))
                                          : recognize_config(config[0], config[1], message.payload);
    if (!is_wanted && !message.payload.empty()) leftovers_.emplace_back(message.topic);
}

bool PlantPublisher::recognize_config(std::string_view platform, std::string_view object, std::string_view payload) {
    const auto dash = object.find('-');
    if (!discovery_ || dash == std::string_view::npos) return false;
    const auto owner = object.substr(0, dash);
    const auto entity = object.substr(dash + 1);
    if (owner == bridge_owner_name) {
        const auto figures = bridge_figures(*plant_);
        return platform == "sensor" && std::ranges::find(figures, entity, &HealthFigure::entity) != figures.end();
    }
    auto* entry = find(owner);
    return entry != nullptr && entry->publisher.recognize_config(platform, entity, payload);
}

/// Also true of a topic that no run of this bridge can have published, which is therefore left alone.
bool PlantPublisher::recognize_own(const Levels& levels) {
    if (levels.empty() || !is_name(levels[0])) return true;
    auto* entry = find(levels[0]);
    if (levels.size() == 1 && levels[0] == "health") return discovery_;
    if (levels.size() == 2 && levels[1] == "health") return discovery_ && entry != nullptr;
    if (levels.size() == 2 && levels[1] == "availability") return entry != nullptr;
    if (levels.size() != 3 || levels[2] != "state" || !is_name(levels[1])) return true;
    return entry != nullptr && entry->publisher.recognize_state(levels[1]);
}

void PlantPublisher::add_neighbour(std::string_view level) {
    if (!neighbours_.emplace(level).second || find(level) == nullptr) return;
    spdlog::error("mqtt: another bridge has used the base topic {}/{}, which clashes with the device {}; rename either",
                  topics_.base(), level, level);
}

void PlantPublisher::clear(std::string topic) {
    const auto levels = topics_.below_base(topic);
    if (levels.size() == 2 && is_neighbour(levels[0])) return;
    outbox_.retain(std::move(topic), "");
}

void PlantPublisher::end_survey() {
    survey_->close(outbox_);
    survey_.reset();
    published_since_survey_ = 0;
    for (auto& [name, entry] : entries_) {
        if (!std::exchange(entry.surveyed, true)) mark_changed(entry);
    }
}

bool PlantPublisher::publish_now(std::string_view device) {
    auto* entry = find(device);
    if (entry == nullptr) return true;
    if (!entry->surveyed || (!survey_ && !leftovers_.empty())) return false;
    entry->publisher.publish_changes(outbox_);
    mark_announcing(*entry);
    return true;
}

void PlantPublisher::publish_live(model::TimePoint now) {
    if (survey_ && now >= survey_->end(outbox_).value_or(model::TimePoint::max())) end_survey();

    // Leftovers go first: an old entity must not get new values, nor a gone device look live under a live bridge.
    for (; !survey_ && !leftovers_.empty(); leftovers_.pop_front()) {
        if (!outbox_.has_room()) return;
        clear(std::move(leftovers_.front()));
    }
    for (; !changed_.empty(); changed_.pop_front()) {
        if (!outbox_.has_room()) return;
        auto& entry = *changed_.front();
        entry.is_changed = false;
        entry.publisher.publish_changes(outbox_);
        mark_announcing(entry);
        // In a busy plant the list may never be empty, so the bridge does not wait for that.
        if (!said_online_ && !survey_ && ++published_since_survey_ >= entries_.size()) say_online();
    }
    if (!said_online_ && !survey_ && outbox_.has_room()) say_online();
}

void PlantPublisher::say_online() {
    said_online_ = true;
    outbox_.retain_confirmed(topics_.of_bridge("availability"), online_payload);
}

bool PlantPublisher::publish_background(model::TimePoint now) {
    if (!discovery_ || survey_) return false;
    if (!std::exchange(bridge_announced_, true)) {
        announce_figures(topics_, bridge_as_owner(topics_), bridge_figures(*plant_), topics_.of_bridge("health"),
                         outbox_);
    } else if (!announcing_.empty()) {
        auto& entry = *announcing_.front();
        entry.publisher.announce(outbox_);
        entry.is_announcing = entry.publisher.has_announcements();
        if (!entry.is_announcing) announcing_.pop_front();
    } else if (!health_due_.empty()) {
        health_due_.front()->publisher.publish_health(outbox_);
        health_due_.pop_front();
    } else if (now >= next_health_) {
        next_health_ = now + health_interval;
        outbox_.retain(topics_.of_bridge("health"), bridge_health(*plant_, statistics_));
        for (auto& [name, entry] : entries_) health_due_.push_back(&entry);
    } else {
        return false;
    }
    return true;
}

void PlantPublisher::repeat_everything() {
    bridge_announced_ = false;
    next_health_ = {};
    repeat_online();
    for (auto& [name, entry] : entries_) {
        if (!entry.surveyed) continue;
        entry.publisher.repeat_everything();
        mark_announcing(entry);
    }
}

bool PlantPublisher::sign_off() {
    const auto& devices = plant_->devices;
    for (; signed_off_ <= devices.size(); ++signed_off_) {
        if (!outbox_.has_room()) return false;
        outbox_.retain_confirmed(signed_off_ < devices.size()
                                     ? topics_.of_device(devices[signed_off_]->spec().name, "availability")
                                     : topics_.of_bridge("availability"),
                                 offline_payload);
    }
    return true;
}

model::TimePoint PlantPublisher::next_deadline() const {
    // The health figures can do without one: a probe is due every second.
    return (survey_ ? survey_->end(outbox_) : std::nullopt).value_or(model::TimePoint::max());
}

}  // namespace rtu2mqtt::mqtt
