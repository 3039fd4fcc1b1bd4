#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "mqtt/session.hpp"

namespace rtu2mqtt::test {

/// A broker with one client, without threads, sockets or a clock. It drives a session as mqtt::Client does.
///
///     outputs::topics::Session session{{on_command, on_connection_lost}, 1};
///     session.set_base_topic("base");
///     session.set_plant(plant);
///     broker.connect(session, now);
///     broker.deliver("base/pump/run/set", "OFF", now);  // calls on_command
///     session.results().add(result);
///     broker.exchange(now);                             // fills `published` and `retained`
///
/// States and results first flow in an exchange that is 50 ms after the first one, when the session's scan has ended.
class FakeBroker {
public:
    /// Ends the earlier connection, if there is one. The session must live until `disconnect`.
    void connect(mqtt::Session& session, model::TimePoint now) {
        disconnect();
        session_ = &session;
        session.on_connected(
            outbox.emplace("probe", terms, now,
                           [this](const std::string& topic, const std::string& cause) { complaints[topic] = cause; }));
        exchange(now);
    }

    /// What the broker has not read yet is lost. It does not publish the will.
    void disconnect() {
        if (session_ != nullptr) std::exchange(session_, nullptr)->on_disconnected();
        outbox.reset();
        unread.clear();
        filters_.clear();
        flush_until_.reset();
        has_said_goodbye = false;
    }

    [[nodiscard]] bool is_connected() const { return session_ != nullptr; }

    /// From now on the session is asked to say goodbye.
    void close(model::TimePoint flush_until) { flush_until_ = flush_until; }

    /// Another client publishes. False when the message does not reach the session.
    bool deliver(std::string_view topic, std::string_view payload, model::TimePoint now) {
        const auto wants = [&](const std::string& filter) { return matches(filter, topic); };
        if (frozen || std::ranges::none_of(filters_, wants)) return false;
        send({topic, payload}, now);
        return true;
    }

    /// Lets the session send, and reads and answers unless it is frozen, until nothing more happens.
    void exchange(model::TimePoint now) {
        while (session_ != nullptr) {
            if (flush_until_) {
                has_said_goodbye = session_->say_goodbye(now, now >= *flush_until_) && outbox->is_all_answered();
            } else {
                next_deadline = session_->publish(now);
            }
            for (auto& packet : outbox->take(now)) unread.push_back(std::move(packet));
            if (frozen || unread.empty()) return;
            for (const auto& packet : std::exchange(unread, {})) read(packet, now);
        }
    }

    /// Reads and answers one packet.
    void read(const mqtt::Packet& packet, model::TimePoint now) {
        using Kind = mqtt::Packet::Kind;
        const bool accepted = !refuses(packet);
        if (packet.ticket != 0) {
            const auto answer = accepted ? mqtt::Answer{} : mqtt::Answer{refusal, "refused"};
            session_->on_answer(packet.ticket, outbox->on_answer(packet.ticket, answer, now));
        }
        if (!accepted) return;
        if (packet.kind == Kind::publish) {
            published.push_back(packet);
            if (packet.retain) retained[packet.topic] = packet.payload;
            if (packet.retain && packet.payload.empty()) retained.erase(packet.topic);
        } else if (packet.kind == Kind::unsubscribe) {
            filters_.erase(packet.topic);
        } else {
            filters_.insert(packet.topic);
            for (const auto& [topic, payload] : retained) {
                if (matches(packet.topic, topic)) send({topic, payload, true}, now);
            }
        }
    }

    /// While it is set, the broker reads and sends nothing, as when a connection has died silently.
    bool frozen = false;
    std::function<bool(const mqtt::Packet&)> refuses = [](const mqtt::Packet&) { return false; };

    mqtt::Verdict refusal = mqtt::Verdict::not_now;
    mqtt::BrokerTerms terms;

    std::optional<mqtt::Outbox> outbox;
    /// What the user would be told: the cause, by topic.
    std::map<std::string, std::string> complaints;
    std::vector<mqtt::Packet> unread;
    std::vector<mqtt::Packet> published;
    std::map<std::string, std::string> retained;
    model::TimePoint next_deadline;
    bool has_said_goodbye = false;

private:
    void send(const mqtt::Incoming& message, model::TimePoint now) {
        outbox->on_message(message, now);
        session_->on_message(message, now);
    }

    static bool matches(std::string_view filter, std::string_view topic) {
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

    mqtt::Session* session_ = nullptr;
    std::set<std::string> filters_;
    std::optional<model::TimePoint> flush_until_;
};

}  // namespace rtu2mqtt::test
