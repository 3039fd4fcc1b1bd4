#include "mqtt/session.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "mqtt/commands.hpp"

namespace rtu2mqtt::mqtt {
namespace {

// A short outage does not cost a command its result. After a long one, nobody is waiting for it.
constexpr std::chrono::seconds result_lifetime{60};

/// So that a fleet does not fall on a starting Home Assistant all at once.
model::Duration birth_delay(std::uint64_t instance) {
    return std::chrono::milliseconds{200 + static_cast<int>(instance % 1000)};
}

std::string instance_id(std::uint64_t instance) { return fmt::format("{:016x}", instance); }

}  // namespace

Session::Link::Link(const Session& session, BrokerTerms broker_terms, model::TimePoint now)
    : terms{broker_terms},
      outbox{session.topics_.of_bridge("probe"), terms, now},
      publisher{session.topics_, session.settings_.homeassistant.enabled, session.statistics_, outbox} {}

Session::Session(const Settings& settings, std::shared_ptr<const model::Plant> plant, TelemetryQueue& telemetry,
                 const model::BrokerStatistics& statistics)
    : settings_{settings},
      topics_{settings.base_topic, settings.homeassistant.discovery_prefix},
      plant_{std::move(plant)},
      telemetry_{telemetry},
      statistics_{statistics} {
    index_targets();
}

void Session::index_targets() {
    maps_.clear();
    for (const auto& device : plant_->devices) maps_[device->spec().name] = device->spec().map.get();
    for (const auto& group : plant_->groups) {
        const auto first = group.members.empty() ? maps_.end() : maps_.find(group.members.front());
        if (first != maps_.end()) maps_[group.name] = first->second;
    }
}

void Session::set_plant(std::shared_ptr<const model::Plant> plant, model::TimePoint now) {
    plant_ = std::move(plant);
    index_targets();
    if (link_) link_->publisher.set_plant(plant_, now);
}

void Session::on_change(std::string_view device) {
    if (link_) link_->publisher.on_change(device);
}

void Session::on_connected(BrokerTerms terms, model::TimePoint now) {
    auto& outbox = link_.emplace(*this, terms, now).outbox;
    // Other bridges must be known before their commands come, and the last instance be seen before ours replaces it.
    outbox.subscribe(topics_.of_device("+", "instance"));
    outbox.subscribe(topics_.of_bridge("instance"));
    ++connections_;
    publish_instance();

    for (const auto& filter :
         {topics_.of_device("+", "set"), topics_.of_point("+", "+", "set"), topics_.of_point("+", "+", "get")}) {
        outbox.subscribe(filter, Packet::Kind::subscribe_commands);
    }
    outbox.subscribe(topics_.of_bridge("availability"));
    if (settings_.homeassistant.enabled) outbox.subscribe(topics_.home_assistant_status());
    link_->publisher.set_plant(plant_, now);
}

void Session::on_disconnected() {
    link_.reset();
    telemetry_.on_disconnected();
}

std::optional<model::Command> Session::on_message(const Incoming& message, model::TimePoint now) {
    if (!link_) return std::nullopt;
    link_->outbox.on_heard(now);
    auto& publisher = link_->publisher;
    const auto levels = topics_.below_base(message.topic);

    if (levels.size() > 1 && (levels.back() == "set" || levels.back() == "get")) {
        const auto target = maps_.find(levels[0]);
        if (target != maps_.end()) return parse_command(levels, message, target->second, link_->terms);
        if (!publisher.is_neighbour(levels[0])) return parse_command(levels, message, nullptr, link_->terms);
    } else if (levels.size() == 2 && levels[1] == "instance") {
        if (!message.payload.empty()) publisher.add_neighbour(levels[0]);
    } else if (levels.size() == 1 && levels[0] == "instance") {
        on_instance(message);
    } else if (levels.size() == 1 && levels[0] == "availability") {
        // In a cluster, the will of our last connection may come after this one's `online`.
        if (!message.retained && message.payload == offline_payload) publisher.repeat_online();
    } else if (message.retained) {
        publisher.on_retained(message, now);
    } else if (message.topic == topics_.home_assistant_status() && message.payload == online_payload) {
        if (!link_->repeat_at) link_->repeat_at = now + birth_delay(settings_.instance);
    }
    return std::nullopt;
}

void Session::publish_instance() {
    JsonObject instance;
    instance.text("id", instance_id(settings_.instance)).text("version", RTU2MQTT_VERSION);
    instance.raw("connection", std::to_string(connections_)).raw("has_twin", told_of_twin_ ? "true" : "false");
    link_->outbox.retain(topics_.of_bridge("instance"), instance.finish());
}

/// Each connection leaves a retained mark. Someone else's mark that is newer than our start is a twin's.
void Session::on_instance(const Incoming& message) {
    if (message.payload.empty() || message.payload.find(instance_id(settings_.instance)) != std::string_view::npos) {
        return;
    }
    if (message.retained && earlier_instance_.empty() && !has_marked_) earlier_instance_ = message.payload;
    if (message.payload == earlier_instance_ || std::exchange(told_of_twin_, true)) return;
    spdlog::error(
        "mqtt: another bridge with the same identity (base topic {}) is using this broker; "
        "give each bridge its own base_topic, and its own client_id if one is set",
        topics_.base());
    publish_instance();  // so that the twin learns of it too
}

void Session::on_answer(Ticket ticket, const std::optional<std::string>& refusal, model::TimePoint now) {
    if (!link_) return;
    const auto topic = link_->outbox.on_answer(ticket, now);
    telemetry_.on_answer(ticket, !refusal);
    if (!link_->publisher.waits_for_answer()) has_marked_ = true;
    if (!refusal || topic.empty()) return;
    const auto kind_of_topic = topic.substr(topic.rfind('/') + 1);
    if (kind_of_topic != "probe" && told_refusals_.insert(kind_of_topic + *refusal).second) {
        spdlog::warn("mqtt: the broker refuses {}: {}; check its access rules and limits", topic, *refusal);
    }
}

std::vector<Packet> Session::take(model::TimePoint now) {
    if (!link_) return {};
    auto& link = *link_;
    if (link.repeat_at && now >= *link.repeat_at) {
        link.repeat_at.reset();
        link.publisher.repeat_everything();
    }
    link.is_held_back = false;
    if (!link.signing_off) {
        send_results(now);
        link.publisher.publish_live(now);
        send_background(now);
        link.signing_off = flush_until_ && (now >= *flush_until_ || !has_waiting_work());
    }
    if (link.signing_off) link.signed_off = link.publisher.sign_off();
    return link.outbox.take(now);
}

void Session::send_results(model::TimePoint now) {
    auto& publisher = link_->publisher;
    const auto publish_states = [&](const std::string& device) { return publisher.publish_now(device); };
    while (!results_.empty() && link_->outbox.has_room_for_result()) {
        const auto& target = results_.front().target;
        const auto group = std::ranges::find(plant_->groups, target, &model::GroupSpec::name);
        if (!(group == plant_->groups.end() ? publish_states(target)
                                            : std::ranges::all_of(group->members, publish_states))) {
            return;
        }
        auto result = results_.pop();
        if (now - result.made_at > result_lifetime || !is_safe_level(result.target)) continue;
        link_->outbox.send_confirmed(topics_.of_device(result.target, "result"), std::move(result.payload));
    }
}

/// Discovery and telemetry take turns in the room that is left.
void Session::send_background(model::TimePoint now) {
    for (bool has_more = true; has_more;) {
        if (!link_->outbox.has_spare_room()) {
            link_->is_held_back = true;
            return;
        }
        has_more = telemetry_.send_one(topics_, link_->outbox);
        if (!flush_until_ && link_->publisher.publish_background(now)) has_more = true;
    }
}

bool Session::has_waiting_work() const {
    return !results_.empty() || link_->publisher.has_live_work() || !telemetry_.is_empty();
}

model::TimePoint Session::next_deadline() const {
    if (!link_) return model::TimePoint::max();
    auto deadline = std::min(link_->outbox.next_probe(), link_->repeat_at.value_or(model::TimePoint::max()));
    if (link_->signing_off) return deadline;
    // Results that waited for the survey can go now.
    if (!results_.empty() && link_->outbox.has_room_for_result() && !link_->publisher.has_live_work()) return {};
    return std::min({deadline, link_->publisher.next_deadline(), flush_until_.value_or(deadline)});
}

bool Session::waits_for_answer() const {
    return link_ && (link_->is_held_back || flush_until_ || link_->publisher.waits_for_answer());
}

bool Session::is_ignored(model::TimePoint now) const {
    return link_ && link_->outbox.is_ignored(now, settings_.patience);
}

void Session::probe() {
    if (link_) link_->outbox.probe();
}

void Session::close(model::TimePoint flush_until) { flush_until_ = flush_until; }

bool Session::is_closed() const { return link_ && link_->signed_off && link_->outbox.is_settled(); }

}  // namespace rtu2mqtt::mqtt
