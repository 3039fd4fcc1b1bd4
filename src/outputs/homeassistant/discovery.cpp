#include "outputs/homeassistant/discovery.hpp"

#include <chrono>
#include <utility>

#include "model/text.hpp"

namespace rtu2mqtt::outputs::homeassistant {

void Discovery::configure(const model::HomeAssistantSettings& settings) {
    if (settings == settings_) return;
    topics::Publisher* publisher = publisher_;
    if (publisher != nullptr && settings_.enabled) publisher->outbox().unsubscribe(status_topic());
    on_disconnected();
    settings_ = settings;
    if (publisher == nullptr) return;
    on_connected(*publisher);
    publisher->start_over();
}

void Discovery::on_connected(topics::Publisher& publisher) {
    publisher_ = &publisher;
    if (settings_.enabled) publisher.outbox().subscribe(status_topic());
}

void Discovery::on_disconnected() {
    publisher_ = nullptr;
    devices_.clear();
    repeat_at_.reset();
}

void Discovery::on_plant(const model::Plant& plant) {
    if (!settings_.enabled) return;
    auto earlier = std::exchange(devices_, {});
    for (const auto& device : plant.devices) {
        auto kept = earlier.extract(device->spec().name);
        if (kept && &kept.mapped().device() == device.get()) {
            devices_.insert(std::move(kept));
        } else {
            devices_.try_emplace(device->spec().name, device, sender());
            unsent_.insert(device->spec().name);
        }
    }
    is_bridge_announced_ = false;
    next_health_ = {};
}

DeviceEntities* Discovery::find(std::string_view device) {
    const auto found = devices_.find(device);
    return found == devices_.end() ? nullptr : &found->second;
}

std::vector<std::string> Discovery::retained_filters() const {
    const TopicNames& names = publisher_->names();
    return {sender().topic("+", "+"), names.of_device("+", "health"), names.of_bridge("health"),
            names.of_point("+", "+", choice_leaf)};
}

bool Discovery::on_retained(const mqtt::Incoming& message) {
    const TopicNames& names = publisher_->names();
    if (const auto levels = topics::levels_below(settings_.discovery_prefix, message.topic);
        levels.size() == 4 && levels[1] == names.node() && levels[3] == "config") {
        return !recognize_config(levels[0], levels[2], message.payload);
    }
    const auto levels = names.below_base(message.topic);
    if (levels.empty() || !model::is_name(levels[0])) return false;
    DeviceEntities* device = find(levels[0]);
    if (device != nullptr && levels.size() == 3 && levels[2] == "state") device->note_old_state(levels[1]);
    if (levels.size() == 3 && levels[2] == choice_leaf) {
        return device == nullptr || !device->added().has_choice_topic(levels[1]);
    }
    if (levels.size() > 2 || levels.back() != "health") return false;
    return levels.size() == 1 ? !settings_.enabled : device == nullptr;
}

/// False for the config of an entity that the plant does not have.
bool Discovery::recognize_config(std::string_view platform, std::string_view object, std::string_view payload) {
    const auto dash = object.find('-');
    if (!settings_.enabled || dash == std::string_view::npos) return false;
    const auto owner = object.substr(0, dash);
    const auto entity = object.substr(dash + 1);
    if (owner == bridge_owner_name) return is_one_of(bridge_figures(publisher_->plant()), platform, entity);
    DeviceEntities* device = find(owner);
    return device != nullptr && device->recognize_config(platform, entity, payload);
}

void Discovery::on_live_message(const mqtt::Incoming& message, model::TimePoint now) {
    const bool is_birth = message.topic == status_topic() && message.payload == topics::online_payload;
    if (is_birth && settings_.enabled && !repeat_at_) repeat_at_ = now + birth_delay_;

    const auto levels = publisher_->names().below_base(message.topic);
    DeviceEntities* device = levels.size() == 3 && levels[2] == choose_leaf ? find(levels[0]) : nullptr;
    if (device != nullptr) device->added().choose(levels[1], message.payload);
}

void Discovery::complete(model::Command& command) {
    if (DeviceEntities* device = find(command.target)) device->added().complete(command);
}

void Discovery::before_states(const model::DeviceState& device, std::span<const topics::ChangedReading> changes) {
    DeviceEntities* entities = find(device.spec().name);
    if (entities == nullptr) return;
    entities->before_states(changes);
    if (entities->has_unsent_configs()) unsent_.insert(device.spec().name);
}

bool Discovery::send_next(topics::Publisher& publisher, model::TimePoint now) {
    if (repeat_at_ && now >= *repeat_at_) repeat_everything();
    if (!settings_.enabled || publisher.is_scanning()) return false;
    const TopicNames& names = publisher.names();
    if (!std::exchange(is_bridge_announced_, true)) {
        announce_figures(sender(), bridge_as_owner(names, settings_.status_page), bridge_figures(publisher.plant()),
                         names.of_bridge("health"));
    } else if (now >= next_health_) {
        next_health_ = now + std::chrono::minutes{1};
        publisher.outbox().retain(names.of_bridge("health"), bridge_health(publisher.plant(), statistics_));
        for (auto& [name, device] : devices_) {
            device.send_health_later();
            unsent_.insert(name);
        }
    } else if (!unsent_.empty()) {
        auto name = unsent_.extract(unsent_.begin());
        DeviceEntities* device = find(name.value());
        if (device != nullptr && !device->send_unsent()) unsent_.insert(std::move(name));
    } else {
        return false;
    }
    return true;
}

void Discovery::repeat_everything() {
    repeat_at_.reset();
    is_bridge_announced_ = false;
    next_health_ = {};
    publisher_->repeat_online();
    for (auto& [name, device] : devices_) device.repeat_everything();
}

}  // namespace rtu2mqtt::outputs::homeassistant
