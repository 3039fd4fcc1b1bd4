#include "outputs/sparkplug/session.hpp"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include <unordered_set>
#include <utility>

#include "outputs/sparkplug/commands.hpp"
#include "outputs/topics/names.hpp"

namespace rtu2mqtt::outputs::sparkplug {
namespace {

// The specification asks for it. In a clean session the broker still delivers nothing twice, and nothing old.
constexpr int subscription_qos = 1;

}  // namespace

Session::Session(CommandHandlers handlers, WallClock clock)
    : handlers_{std::move(handlers)}, clock_{std::move(clock)} {}

void Session::set_names(const model::SparkplugSettings& settings) {
    settings_ = settings;
    host_.reset();
    if (settings.primary_host.empty()) return;
    host_.emplace(settings.primary_host);
    spdlog::info("sparkplug: the node publishes only while its primary host {} is online", host_->id());
}

/// A device that has been restarted or removed dies. If that changes the node's metrics, the node is born again.
void Session::set_plant(const model::Plant& plant) {
    changed_.clear();
    auto earlier = std::exchange(devices_, {});
    std::unordered_set<std::uint64_t> aliases;
    needs_birth_ |= earlier.size() != plant.devices.size();
    for (const auto& state : plant.devices) {
        Device device{state, aliases};
        const auto old = earlier.find(state->spec().name);
        const bool has_same_metrics = old != earlier.end() && old->second.has_same_metrics(device);
        needs_birth_ |= !has_same_metrics;
        if (has_same_metrics && old->second.state() == state) {
            devices_.insert(earlier.extract(old));
        } else {
            devices_.emplace(state->spec().name, std::move(device));
        }
    }
    for (auto& [name, device] : earlier) publish_death(device);
    for (auto& [name, device] : devices_) {
        device.is_queued = false;
        // Those that wait for their birth go first.
        if (!device.is_born) on_change(name);
    }
    for (auto& [name, device] : devices_) on_change(name);
    if (outbox_ != nullptr) subscribe_to_commands();
}

void Session::set_history(std::shared_ptr<telemetry::TelemetryQueue> queue) {
    history_.reset();
    if (queue) history_ = std::make_unique<History>(std::move(queue));
}

void Session::on_change(std::string_view name) {
    Device* device = find(name);
    if (device == nullptr) return;
    if (is_born_) {
        enqueue(*device);
    } else if (history_) {
        history_->add(device->spec(), device->take_news(wall_now()).changes);
    }
}

std::string Session::topic(std::string_view type, std::string_view device) const {
    return fmt::format("spBv1.0/{}/{}/{}{}{}", settings_.group, type, settings_.node, device.empty() ? "" : "/",
                       device);
}

Metric Session::bd_seq_metric() const {
    return {.name = "bdSeq", .timestamp = wall_now(), .type = DataType::int64, .value = std::uint64_t{bd_seq_}};
}

std::string Session::death_certificate() const {
    return encode({.timestamp = wall_now(), .metrics = {bd_seq_metric()}});
}

Device* Session::find(std::string_view name) {
    const auto found = devices_.find(name);
    return found == devices_.end() ? nullptr : &found->second;
}

mqtt::Will Session::next_will() {
    ++bd_seq_;
    return {.topic = topic("NDEATH"), .payload = death_certificate(), .retain = false, .qos = 1};
}

void Session::on_connected(mqtt::Outbox& outbox) {
    outbox_ = &outbox;
    needs_birth_ = true;
    subscribe_to_commands();
    if (host_) outbox.subscribe(host_->topic(), mqtt::Packet::Kind::subscribe, subscription_qos);
}

void Session::subscribe_to_commands() {
    const auto subscribe = [this](const std::string& filter) {
        if (outbox_->is_subscribed(filter)) return;
        outbox_->subscribe(filter, mqtt::Packet::Kind::subscribe_commands, subscription_qos);
    };
    subscribe(topic("NCMD"));
    if (outbox_->terms().has_wildcards) {
        subscribe(topic("DCMD", "+"));
    } else {
        for (const auto& [name, device] : devices_) subscribe(topic("DCMD", name));
    }
}

void Session::on_disconnected() {
    if (history_) history_->on_host_lost();
    mark_node_dead();
    outbox_ = nullptr;
    if (host_) host_->on_disconnected();
    if (handlers_.on_connection_lost) handlers_.on_connection_lost(output_name);
}

bool Session::on_message(const mqtt::Incoming& message, model::TimePoint /*now*/) {
    if (const auto levels = topics::levels_below(topic("DCMD"), message.topic); levels.size() == 1) {
        on_device_command(levels.front(), message);
        return false;
    }
    if (message.topic == topic("NCMD")) {
        needs_birth_ |= is_rebirth_request(message);
    } else if (host_ && message.topic == host_->topic()) {
        host_->on_state(message.payload);
        if (is_born_ && !host_->is_online()) {
            // That the broker reads the rest no longer means that the host gets it.
            if (history_) history_->on_host_lost();
            leave();
        }
    }
    return true;
}

/// It does not matter whether the node or the device is born, since the command may be a stop.
void Session::on_device_command(std::string_view name, const mqtt::Incoming& message) {
    if (!handlers_.on_command || !topics::is_safe_level(name)) return;
    handlers_.on_command(parse_device_command(name, find(name), message));
}

bool Session::on_answer(mqtt::Ticket /*ticket*/, mqtt::Verdict /*verdict*/) {
    if (!history_) return false;
    history_->follow(*outbox_);
    return is_born_ && history_->has_entries();
}

model::TimePoint Session::publish(model::TimePoint now) {
    const bool may_be_born = !outbox_->is_hanging_up() && (!host_ || host_->is_online());
    if (needs_birth_ && may_be_born && outbox_->has_room()) publish_node_birth();
    if (is_born_ && !needs_birth_) {
        publish_changes();
        if (history_ && changed_.empty()) publish_history(now);
    }
    return model::never;
}

bool Session::say_goodbye(model::TimePoint /*now*/, bool is_out_of_time) {
    if (is_born_ && !needs_birth_ && !is_out_of_time) {
        publish_changes();
        if (!changed_.empty()) return false;
    }
    leave();
    return true;
}

void Session::publish_node_birth() {
    needs_birth_ = false;
    next_seq_ = 0;
    const Metric rebirth{.name = rebirth_metric, .timestamp = wall_now(), .type = DataType::boolean, .value = false};
    is_born_ = send("NBIRTH", "", {rebirth, bd_seq_metric()});
    restart_devices();
}

/// Over MQTT 5 a node must not end its connection in a way that cancels its will. So the host gets the NDEATH twice.
void Session::leave() {
    if (is_born_) {
        outbox_->send_confirmed(topic("NDEATH"), death_certificate());
        mark_node_dead();
    }
    outbox_->hang_up();
}

void Session::mark_node_dead() {
    is_born_ = false;
    restart_devices();
}

/// The births and deaths of the node hold for its devices too.
void Session::restart_devices() {
    changed_.clear();
    for (auto& [name, device] : devices_) {
        device.is_born = device.is_queued = false;
        on_change(name);
    }
}

void Session::enqueue(Device& device) {
    if (!std::exchange(device.is_queued, true)) changed_.push_back(&device);
}

void Session::publish_changes() {
    for (; !changed_.empty() && outbox_->has_room(); changed_.pop_front()) {
        changed_.front()->is_queued = false;
        publish_device(*changed_.front());
    }
}

void Session::publish_device(Device& device) {
    const Timestamp now = wall_now();
    auto [is_online, changes] = device.take_news(now);
    const std::string& name = device.spec().name;
    bool is_current = is_online;
    if (is_online && (!device.is_born || device.needs_new_birth(changes))) {
        is_current = send("DBIRTH", name, device.birth(now));
        device.is_born |= is_current;
    } else if (is_online && !changes.empty()) {
        is_current = send("DDATA", name, device.data(changes));
    }
    // After a message that was too large for the broker, the host must not take the old values for live ones either.
    if (!is_current) publish_death(device);
    if (history_) history_->add_unless_read(device, std::move(changes), *outbox_);
}

void Session::publish_death(Device& device) {
    if (std::exchange(device.is_born, false)) send("DDEATH", device.spec().name, {});
}

void Session::publish_history(model::TimePoint now) {
    const auto start = outbox_->position();
    while (outbox_->has_spare_room()) {
        const auto entry = history_->take_next(now);
        if (!entry) break;
        const Device* device = find(entry->device);
        if (device == nullptr) {
            history_->drop(*entry, "their device is no longer in the site");
        } else if (!device->is_born || device->awaits_unit_for(entry->values, wall_now())) {
            history_->postpone(*entry);
        } else if (auto metrics = device->history(entry->values); metrics.empty()) {
            history_->drop(*entry, "their points have been removed, or now have another unit or datatype");
        } else if (send("DDATA", entry->device, std::move(metrics))) {
            history_->on_sent(*entry, *outbox_);
        } else {
            history_->drop(*entry, "they are too large for the broker");
        }
    }
    if (outbox_->position() != start) outbox_->probe();
}

bool Session::send(std::string_view type, std::string_view device, std::vector<Metric> metrics) {
    const Payload payload{.timestamp = wall_now(), .metrics = std::move(metrics), .seq = next_seq_};
    if (!outbox_->send(topic(type, device), encode(payload))) return false;
    ++next_seq_;
    return true;
}

}  // namespace rtu2mqtt::outputs::sparkplug
