#pragma once

#include <algorithm>
#include <chrono>
#include <map>
#include <optional>
#include <regex>
#include <string>
#include <vector>

#include "mqtt/session.hpp"
#include "unit/mqtt/example_device.hpp"

namespace rtu2mqtt::mqtt::test {

using Lines = std::vector<std::string>;

inline bool filter_matches(std::string_view filter, std::string_view topic) {
    const auto level = [](std::string_view& text) {
        const auto first = text.substr(0, text.find('/'));
        text.remove_prefix(std::min(first.size() + 1, text.size()));
        return first;
    };
    while (!filter.empty() && !topic.empty()) {
        const auto wanted = level(filter);
        if (wanted != level(topic) && wanted != "+") return false;
    }
    return filter.empty() && topic.empty();
}

/// A session, a broker that keeps retained messages, and a clock that the test steps.
class SessionRig {
public:
    void start(const std::vector<std::shared_ptr<model::DeviceState>>& devices, bool discovery = true) {
        session.emplace(Session::Settings{"base", {.enabled = discovery}, ++runs_, std::chrono::seconds{5}},
                        plant_of(devices), telemetry, *statistics);
        connect();
    }

    static std::shared_ptr<model::Plant> plant_of(const std::vector<std::shared_ptr<model::DeviceState>>& devices) {
        auto plant = std::make_shared<model::Plant>();
        plant->devices.assign(devices.begin(), devices.end());
        return plant;
    }

    void connect() {
        session->on_disconnected();
        unread.clear();
        published.clear();
        session->on_connected({}, now);
        run();
    }

    /// Sends, and lets the broker read and answer unless it is frozen, until nothing more happens.
    void run(model::Duration time = std::chrono::milliseconds{100}) {
        exchange();
        now += time;
        exchange();
    }

    void change(model::DeviceState& device, std::string_view point, model::Value value,
                std::shared_ptr<const model::Format> format = nullptr) {
        set_reading(device, point, std::move(value), std::move(format));
        session->on_change(device.spec().name);
        run();
    }

    /// What was published on matching topics since the last call, as `TOPIC PAYLOAD`; a config as `TOPIC {}`.
    Lines heard(const std::string& topic_pattern) {
        const std::regex pattern{topic_pattern};
        Lines lines;
        for (const auto& packet : std::exchange(published, {})) {
            const bool is_config = packet.topic.ends_with("/config") && !packet.payload.empty();
            if (std::regex_search(packet.topic, pattern)) {
                lines.push_back(packet.topic + " " + (is_config ? "{}" : packet.payload));
            }
        }
        return lines;
    }

    model::TimePoint now = model::TimePoint{} + std::chrono::hours{1};
    std::shared_ptr<model::BrokerStatistics> statistics = std::make_shared<model::BrokerStatistics>();
    TelemetryQueue telemetry{false, statistics};
    std::optional<Session> session;
    bool frozen = false;
    std::vector<Packet> unread;
    std::vector<Packet> published;
    std::map<std::string, std::string> retained;
    std::vector<model::Command> commands;

private:
    void exchange() {
        for (bool is_busy = true; is_busy;) {
            for (auto& packet : session->take(now)) unread.push_back(std::move(packet));
            is_busy = !frozen && !unread.empty();
            if (is_busy) std::ranges::for_each(std::exchange(unread, {}), [&](const Packet& one) { read(one); });
        }
    }

    void read(const Packet& packet) {
        if (packet.kind == Packet::Kind::publish) {
            published.push_back(packet);
            if (packet.retain) retained[packet.topic] = packet.payload;
            if (packet.retain && packet.payload.empty()) retained.erase(packet.topic);
        }
        if (packet.ticket != 0) session->on_answer(packet.ticket, std::nullopt, now);
        if (packet.kind == Packet::Kind::publish || packet.kind == Packet::Kind::unsubscribe) return;
        for (const auto& [topic, payload] : retained) {
            if (!filter_matches(packet.topic, topic)) continue;
            if (auto command = session->on_message({topic, payload, true}, now)) commands.push_back(*command);
        }
    }

    std::uint64_t runs_ = 0;
};

}  // namespace rtu2mqtt::mqtt::test
