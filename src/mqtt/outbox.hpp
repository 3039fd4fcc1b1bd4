#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/time.hpp"
#include "mqtt/packet.hpp"
#include "mqtt/spot_checks.hpp"

namespace rtu2mqtt::mqtt {

/// The packets of one connection, in order, and how far the broker has got with them.
///
/// A QoS 0 message gets no answer, so probes are sent in between: an UNSUBSCRIBE of a filter that was never subscribed.
/// A probe needs no permission, no other client sees it, and its answer shows that all before it has been read.
///
/// It keeps to the broker's terms, so a session need not know them. Where the broker has no QoS 1, a probe after the
/// message stands for the acknowledgement. Subscriptions and retained messages that it refuses are tried again.
class Outbox {
public:
    using OnRefusal = std::function<void(const std::string& topic, const std::string& cause)>;

    Outbox(std::string probe_filter, BrokerTerms terms, model::TimePoint now, OnRefusal on_refusal = {});
    Outbox(const Outbox&) = delete;
    Outbox& operator=(const Outbox&) = delete;

    [[nodiscard]] const BrokerTerms& terms() const { return terms_; }

    /// At QoS 0. An empty payload clears the topic.
    void retain(std::string topic, std::string payload);
    /// At QoS 0, and not retained. False when it is too large for the broker.
    bool send(std::string topic, std::string payload, std::string correlation_data = {});
    /// At QoS 1.
    Ticket retain_confirmed(std::string topic, std::string payload);
    Ticket send_confirmed(std::string topic, std::string payload);

    /// A filter with a wildcard is left out where the broker has none.
    void subscribe(std::string filter, Packet::Kind kind = Packet::Kind::subscribe, int qos = 0);
    void unsubscribe(std::string filter);
    Ticket probe();
    /// Ends the connection once the broker has answered all messages. It gets no DISCONNECT, and so publishes the will.
    /// The client then connects again, unless it is being disconnected.
    void hang_up() { is_hanging_up_ = true; }
    [[nodiscard]] bool is_hanging_up() const { return is_hanging_up_; }

    /// Stands for all that has been put in so far. Within a second or so, a probe shows that the broker has read it.
    [[nodiscard]] std::uint64_t position() const { return bytes_sent_; }
    [[nodiscard]] bool has_read(std::uint64_t position) const { return bytes_read_ >= position; }

    /// Whether the broker is keeping up. A session sends nothing new while it is not.
    [[nodiscard]] bool has_room() const;
    /// A little less, so that a flood of commands does not hold up the states.
    [[nodiscard]] bool has_room_for_result() const;
    /// For what can wait, such as a backlog. It is small, so that a live value never has much ahead of it.
    [[nodiscard]] bool has_spare_room() const;

    /// Hands over what is to be sent, with a probe when the broker has been quiet.
    std::vector<Packet> take(model::TimePoint now);

    /// Gives the verdict on the packet that the ticket was given for.
    Verdict on_answer(Ticket ticket, const Answer& answer, model::TimePoint now);
    void on_message(const Incoming& message, model::TimePoint now);

    /// Tells the user of something that the broker does not take.
    void report(const std::string& topic, const std::string& cause) const;
    /// True once, when the broker takes again what it had refused. Other messages have then probably been lost.
    bool take_recovery(model::TimePoint now);

    [[nodiscard]] bool is_subscribed(const std::string& filter) const { return subscriptions_.contains(filter); }
    [[nodiscard]] bool is_unconfirmed(const std::string& topic) const { return unconfirmed_.contains(topic); }
    [[nodiscard]] bool is_answered(Ticket ticket) const;
    [[nodiscard]] bool is_all_answered() const { return packets_.empty() && unanswered_messages_ == 0; }
    /// Whether the broker has left a packet unanswered for too long.
    [[nodiscard]] bool is_ignored(model::TimePoint now, model::Duration patience) const;
    [[nodiscard]] model::TimePoint next_probe() const;

private:
    struct Awaited {
        Ticket ticket = 0;
        std::uint64_t bytes_through = 0;
        bool is_message = false;
        std::string topic{};
        bool is_too_large = false;
        std::optional<model::TimePoint> sent_at{};
    };

    /// A packet that is sent again for as long as the broker says `not_now`.
    struct Kept {
        Packet packet;
        bool was_refused = false;
        model::TimePoint retry_at = model::never;
    };

    [[nodiscard]] bool fits(const Packet& packet) const;
    void add_unanswered(Packet packet);
    Ticket add_answerable(Packet packet);
    void note_verdict(const std::string& topic, Verdict verdict, model::TimePoint now);
    void judge_kept(const Awaited& answered, Verdict verdict, model::TimePoint now);
    void retry_refused(model::TimePoint now);

    std::string probe_filter_;
    BrokerTerms terms_;
    OnRefusal on_refusal_;
    std::map<std::string, Kept> subscriptions_;
    /// The latest message of each retained topic on which one at QoS 1 has not been accepted yet.
    std::map<std::string, Kept> unconfirmed_;
    model::TimePoint next_retry_ = model::never;
    SpotChecks spot_checks_{*this};
    /// Of the latest message that got `not_now`.
    std::string refused_topic_;
    bool has_recovered_ = false;
    bool is_hanging_up_ = false;
    model::TimePoint next_recovery_{};
    std::vector<Packet> packets_;
    std::deque<Awaited> awaited_;
    Ticket last_ticket_ = 0;
    std::size_t unanswered_messages_ = 0;
    std::uint64_t bytes_sent_ = 0;
    std::uint64_t bytes_asked_about_ = 0;
    std::uint64_t bytes_read_ = 0;
    model::TimePoint heard_at_;
    model::TimePoint probed_at_;
    model::TimePoint sent_at_;
};

}  // namespace rtu2mqtt::mqtt
