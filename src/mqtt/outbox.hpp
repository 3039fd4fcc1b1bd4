#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "model/time.hpp"
#include "mqtt/packet.hpp"

namespace rtu2mqtt::mqtt {

/// The packets of one connection, in order, and how far the broker has got with them.
///
/// A QoS 0 message gets no answer, so probes are sent in between: an UNSUBSCRIBE of a filter that was never subscribed.
/// A probe needs no permission, no other client sees it, and its answer shows that all before it has been read.
class Outbox {
public:
    Outbox(std::string probe_filter, BrokerTerms terms, model::TimePoint now);

    [[nodiscard]] const BrokerTerms& terms() const { return terms_; }

    /// At QoS 0. An empty payload clears the topic.
    void retain(std::string topic, std::string payload);
    /// At QoS 1.
    Ticket retain_confirmed(std::string topic, std::string payload);
    Ticket send_confirmed(std::string topic, std::string payload);

    void subscribe(std::string filter, Packet::Kind kind = Packet::Kind::subscribe);
    void unsubscribe(std::string filter);
    Ticket probe();

    /// Whether the broker is keeping up. A session sends nothing new while it is not.
    [[nodiscard]] bool has_room() const;
    /// A little less, so that a flood of commands does not hold up the states.
    [[nodiscard]] bool has_room_for_result() const;
    /// For what can wait, such as a backlog. It is small, so that a live value never has much ahead of it.
    [[nodiscard]] bool has_spare_room() const;

    /// Hands over what is to be sent, with a probe when the broker has been quiet.
    std::vector<Packet> take(model::TimePoint now);

    /// Gives the topic of the packet that was answered.
    std::string on_answer(Ticket ticket, model::TimePoint now);
    void on_heard(model::TimePoint now);

    [[nodiscard]] bool is_answered(Ticket ticket) const;
    [[nodiscard]] bool is_settled() const { return packets_.empty() && unanswered_messages_ == 0; }
    /// Whether the broker has left a packet unanswered for too long.
    [[nodiscard]] bool is_ignored(model::TimePoint now, model::Duration patience) const;
    [[nodiscard]] model::TimePoint next_probe() const;

private:
    struct Awaited {
        Ticket ticket = 0;
        std::uint64_t bytes_through = 0;
        bool is_message = false;
        std::string topic{};
        std::optional<model::TimePoint> sent_at{};
    };

    Ticket add_answerable(Packet packet);

    std::string probe_filter_;
    BrokerTerms terms_;
    std::vector<Packet> packets_;
    std::deque<Awaited> awaited_;
    Ticket last_ticket_ = 0;
    std::size_t unanswered_messages_ = 0;
    std::uint64_t bytes_sent_ = 0;
    std::uint64_t bytes_asked_about_ = 0;
    std::uint64_t bytes_read_ = 0;
    model::TimePoint heard_at_;
    model::TimePoint probed_at_;
};

}  // namespace rtu2mqtt::mqtt
