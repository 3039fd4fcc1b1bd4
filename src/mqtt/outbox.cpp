#include "mqtt/outbox.hpp"

#include <algorithm>
#include <utility>

#include "mqtt/paho_workarounds.hpp"

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::uint64_t bytes_between_probes = 16 << 10;
constexpr std::uint64_t spare_room_bytes = 48 << 10;
constexpr std::uint64_t room_bytes = 192 << 10;

}  // namespace

Outbox::Outbox(std::string probe_filter, BrokerTerms terms, model::TimePoint now)
    : probe_filter_{std::move(probe_filter)}, terms_{terms}, heard_at_{now}, probed_at_{now} {}

void Outbox::retain(std::string topic, std::string payload) {
    bytes_sent_ += topic.size() + payload.size();
    packets_.push_back({.topic = std::move(topic), .payload = std::move(payload), .retain = true});
    if (bytes_sent_ - bytes_asked_about_ >= bytes_between_probes) probe();
}

Ticket Outbox::retain_confirmed(std::string topic, std::string payload) {
    return add_answerable({.topic = std::move(topic), .payload = std::move(payload), .retain = true});
}

Ticket Outbox::send_confirmed(std::string topic, std::string payload) {
    return add_answerable({.topic = std::move(topic), .payload = std::move(payload)});
}

void Outbox::subscribe(std::string filter, Packet::Kind kind) {
    add_answerable({.kind = kind, .topic = std::move(filter)});
}

void Outbox::unsubscribe(std::string filter) {
    add_answerable({.kind = Packet::Kind::unsubscribe, .topic = std::move(filter)});
}

Ticket Outbox::probe() { return add_answerable({.kind = Packet::Kind::unsubscribe, .topic = probe_filter_}); }

Ticket Outbox::add_answerable(Packet packet) {
    if (++last_ticket_ == 0) ++last_ticket_;
    packet.ticket = last_ticket_;
    bytes_sent_ += packet.topic.size() + packet.payload.size();
    bytes_asked_about_ = bytes_sent_;
    const bool is_message = packet.kind == Packet::Kind::publish;
    if (is_message) ++unanswered_messages_;
    awaited_.push_back({last_ticket_, bytes_sent_, is_message, packet.topic, std::nullopt});
    packets_.push_back(std::move(packet));
    return last_ticket_;
}

bool Outbox::has_room() const { return bytes_sent_ - bytes_read_ < room_bytes && unanswered_messages_ < terms_.window; }

bool Outbox::has_room_for_result() const {
    return has_room() && unanswered_messages_ < terms_.window - terms_.window / 8;
}

bool Outbox::has_spare_room() const {
    return bytes_sent_ - bytes_read_ < spare_room_bytes && unanswered_messages_ < terms_.window - terms_.window / 4;
}

std::vector<Packet> Outbox::take(model::TimePoint now) {
    if (now >= next_probe()) {
        probe();
        probed_at_ = now;
    }
    for (auto awaited = awaited_.rbegin(); awaited != awaited_.rend() && !awaited->sent_at; ++awaited) {
        awaited->sent_at = now;
    }
    return std::exchange(packets_, {});
}

std::string Outbox::on_answer(Ticket ticket, model::TimePoint now) {
    on_heard(now);
    const auto found = std::ranges::find(awaited_, ticket, &Awaited::ticket);
    if (found == awaited_.end()) return {};
    const Awaited answered = std::move(*found);
    awaited_.erase(found);
    bytes_read_ = std::max(bytes_read_, answered.bytes_through);
    if (answered.is_message) {
        --unanswered_messages_;
    } else {
        // An overloaded broker may drop an answer. A later one then stands for it.
        std::erase_if(awaited_, [&](const Awaited& earlier) {
            return !earlier.is_message && earlier.bytes_through < answered.bytes_through;
        });
    }
    return answered.topic;
}

void Outbox::on_heard(model::TimePoint now) { heard_at_ = now; }

bool Outbox::is_answered(Ticket ticket) const {
    return std::ranges::find(awaited_, ticket, &Awaited::ticket) == awaited_.end();
}

bool Outbox::is_ignored(model::TimePoint now, model::Duration patience) const {
    if (awaited_.empty() || !awaited_.front().sent_at) return false;
    const auto waited = now - *awaited_.front().sent_at;
    // A broker that talks but never answers one message would keep the window shut for ever.
    constexpr int patience_while_it_talks = 8;
    return waited > patience && (now - heard_at_ > patience || waited > patience * patience_while_it_talks);
}

model::TimePoint Outbox::next_probe() const { return std::max(heard_at_, probed_at_) + longest_quiet; }

}  // namespace rtu2mqtt::mqtt
