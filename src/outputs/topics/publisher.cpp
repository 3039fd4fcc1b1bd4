#include "outputs/topics/publisher.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "model/text.hpp"

namespace rtu2mqtt::outputs::topics {

std::string state_payload(const model::Value& value) {
    // The payload `None` already means that the value is not known.
    const auto* label = std::get_if<model::Label>(&value);
    return label != nullptr && label->text == unknown_payload ? "none" : model::to_text(value);
}

void Publisher::set_plant(std::shared_ptr<const model::Plant> plant) {
    plant_ = std::move(plant);
    changed_.clear();
    leftovers_.clear();
    needs_scan_ = true;
    auto earlier = std::exchange(devices_, {});
    for (const auto& state : plant_->devices) {
        auto kept = earlier.extract(state->spec().name);
        if (kept && kept.mapped().state == state && kept.mapped().is_scanned) {
            Device& device = devices_.insert(std::move(kept)).position->second;
            device.is_queued = false;
            enqueue(device);
        } else {
            // The last news of a replaced device, such as `offline`, must not wait for the scan.
            if (kept && kept.mapped().is_scanned) publish(kept.mapped());
            devices_[state->spec().name] = {state, std::vector<std::uint32_t>(state->spec().map->points.size())};
        }
    }
    // The scan will clear these, but only if the broker lets us read our own topics.
    for (const auto& gone : earlier) outbox_.retain(names_.of_device(gone.first, "availability"), offline_payload);
    for (Extension* extension : extensions_) extension->on_plant(*plant_);
}

void Publisher::start_over() {
    for (auto& [name, device] : devices_) std::ranges::fill(device.revisions, 0);
    set_plant(plant_);
}

Publisher::Device* Publisher::find(std::string_view name) {
    const auto found = devices_.find(name);
    return found == devices_.end() ? nullptr : &found->second;
}

void Publisher::on_change(std::string_view device) {
    if (auto* found = find(device); found != nullptr && found->is_scanned) enqueue(*found);
}

void Publisher::enqueue(Device& device) {
    if (!std::exchange(device.is_queued, true)) changed_.push_back(&device);
}

void Publisher::add_neighbour(std::string_view level) {
    if (!neighbours_.emplace(level).second || find(level) == nullptr) return;
    spdlog::error(
        "mqtt: another bridge has used the base topic {}/{}, which clashes with the device {}; rename the device, or "
        "change the other bridge's base_topic",
        names_.base(), level, level);
}

void Publisher::on_retained(const mqtt::Incoming& message, model::TimePoint now) {
    if (scan_) scan_->heard_at = now;
    bool is_unwanted = is_leftover(names_.below_base(message.topic));
    for (Extension* extension : extensions_) is_unwanted |= extension->on_retained(message);
    if (is_unwanted && !message.payload.empty()) leftovers_.emplace_back(message.topic);
}

/// A topic that no run of this bridge can have published is left alone.
bool Publisher::is_leftover(const Levels& levels) {
    if (levels.empty() || !model::is_name(levels[0])) return false;
    const Device* device = find(levels[0]);
    if (levels.size() == 2 && levels[1] == "availability") return device == nullptr;
    if (levels.size() != 3 || levels[2] != "state" || !model::is_name(levels[1])) return false;
    if (device == nullptr) return true;
    const model::DeviceMap& map = *device->state->spec().map;
    const auto index = map.find_point(levels[1]);
    return !index || !map.points[*index].has_state();
}

model::TimePoint Publisher::advance_scan(model::TimePoint now) {
    // MQTT does not mark the last retained message. Most brokers send all before the next answer; a cluster may lag.
    constexpr std::chrono::milliseconds quiet{50};
    constexpr std::chrono::milliseconds check_interval{10};
    if (scan_ && outbox_.is_answered(scan_->last_ticket) && now >= scan_->heard_at + quiet) end_scan();
    if (needs_scan_ && !scan_) start_scan(now);
    if (scan_) return std::max(scan_->heard_at + quiet, now + check_interval);

    for (; !leftovers_.empty() && outbox_.has_room(); leftovers_.pop_front()) {
        const auto levels = names_.below_base(leftovers_.front());
        if (levels.size() != 2 || !is_neighbour(levels[0])) outbox_.retain(leftovers_.front(), "");
    }
    return model::never;
}

void Publisher::start_scan(model::TimePoint now) {
    needs_scan_ = false;
    leftovers_.clear();
    std::vector filters{names_.of_point("+", "+", "state"), names_.of_device("+", "availability")};
    for (const Extension* extension : extensions_) {
        std::ranges::move(extension->retained_filters(), std::back_inserter(filters));
    }
    for (const auto& filter : filters) outbox_.subscribe(filter);
    scan_ = {std::move(filters), outbox_.probe(), now};
}

void Publisher::end_scan() {
    for (const auto& filter : scan_->filters) outbox_.unsubscribe(filter);
    scan_.reset();
    // The plant has changed meanwhile. One more scan serves for any number of such changes.
    if (needs_scan_) return;
    published_since_scan_ = 0;
    for (auto& [name, device] : devices_) {
        if (!std::exchange(device.is_scanned, true)) enqueue(device);
    }
}

// Leftovers go first: an old entity must not get new values, nor a removed device look live under a live bridge.
void Publisher::publish_changes() {
    if (!is_scanning() && !leftovers_.empty()) return;
    for (; !changed_.empty(); changed_.pop_front()) {
        if (!outbox_.has_room()) return;
        changed_.front()->is_queued = false;
        publish(*changed_.front());
        // In a busy plant the queue may never be empty, so the bridge does not wait for that.
        if (++published_since_scan_ >= devices_.size()) say_online();
    }
    if (outbox_.has_room()) say_online();
}

bool Publisher::publish_now(std::string_view device) {
    Device* found = find(device);
    if (found == nullptr) return !is_scanning();
    if (!found->is_scanned || (!is_scanning() && !leftovers_.empty())) return false;
    publish(*found);
    return true;
}

void Publisher::repeat(std::string_view device) {
    Device* found = find(device);
    if (found == nullptr) return;
    std::ranges::fill(found->revisions, 0);
    found->online.reset();
    publish_now(device);
}

void Publisher::repeat_all() {
    for (auto& [name, device] : devices_) {
        std::ranges::fill(device.revisions, 0);
        device.online.reset();
        on_change(name);
    }
    published_since_scan_ = 0;
    repeat_online();
}

/// `offline` goes before the states, and `online` after them, so that an old state never looks live.
void Publisher::publish(Device& device) {
    std::vector<ChangedReading> changes;
    const bool online = device.state->read([&](const model::DeviceSnapshot& snapshot) {
        for (model::PointIndex index = 0; index < device.revisions.size(); ++index) {
            const auto& reading = snapshot.readings[index];
            if (reading.revision != device.revisions[index]) changes.push_back({index, reading});
        }
        return snapshot.online;
    });

    const model::DeviceSpec& spec = device.state->spec();
    if (!online) publish_availability(device, false);
    for (Extension* extension : extensions_) extension->before_states(*device.state, changes);
    for (const auto& [index, reading] : changes) {
        const model::Point& point = spec.map->points[index];
        device.revisions[index] = reading.revision;
        if (!point.has_state()) continue;
        outbox_.retain(names_.of_point(spec.name, point.name, "state"), state_payload(reading.value));
    }
    if (online) publish_availability(device, true);
}

void Publisher::publish_availability(Device& device, bool online) {
    if (std::exchange(device.online, online) == online) return;
    outbox_.retain_confirmed(names_.of_device(device.state->spec().name, "availability"),
                             online ? online_payload : offline_payload);
}

void Publisher::say_online() {
    if (is_scanning() || std::exchange(said_online_, true)) return;
    outbox_.retain_confirmed(names_.of_bridge("availability"), online_payload);
}

bool Publisher::say_offline() {
    const auto& devices = plant_->devices;
    for (; said_offline_ <= devices.size(); ++said_offline_) {
        if (!outbox_.has_room()) return false;
        outbox_.retain_confirmed(said_offline_ < devices.size()
                                     ? names_.of_device(devices[said_offline_]->spec().name, "availability")
                                     : names_.of_bridge("availability"),
                                 offline_payload);
    }
    return true;
}

}  // namespace rtu2mqtt::outputs::topics
