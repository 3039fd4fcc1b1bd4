#include "mqtt/outbox.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "mqtt/paho_workarounds.hpp"

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::uint64_t bytes_between_probes = 16 << 10;
constexpr std::uint64_t spare_room_bytes = 48 << 10;
constexpr std::uint64_t room_bytes = 192 << 10;

std::string too_large(const BrokerTerms& terms) {
    return fmt::format("the message is larger than the broker's largest packet size, {} bytes", terms.largest_packet);
}

}  // namespace

Outbox::Outbox(std::string probe_filter, BrokerTerms terms, model::TimePoint now, OnRefusal on_refusal)
    : probe_filter_{std::move(probe_filter)},
      terms_{terms},
      on_refusal_{std::move(on_refusal)},
      heard_at_{now},
      probed_at_{now},
      sent_at_{now} {}

/// The broker would drop the connection for a larger packet, each time that it is sent.
bool Outbox::fits(const Packet& packet) const {
    constexpr std::size_t most_overhead = 10;
    constexpr std::size_t property_overhead = 5;
    const std::size_t properties =
        packet.correlation_data.empty() ? 0 : packet.correlation_data.size() + property_overhead;
    return packet.topic.size() + packet.payload.size() + properties + most_overhead <= terms_.largest_packet;
}

void Outbox::report(const std::string& topic, const std::string& cause) const {
    if (on_refusal_) on_refusal_(topic, cause);
}

bool Outbox::take_recovery(model::TimePoint now) {
    // Repeating everything may itself exceed a quota, and so lead to the next recovery.
    constexpr std::chrono::seconds least_gap{20};
    if (now < next_recovery_ || !std::exchange(has_recovered_, false)) return false;
    next_recovery_ = now + least_gap;
    return true;
}

void Outbox::retain(std::string topic, std::string payload) {
    Packet packet{.topic = std::move(topic), .payload = std::move(payload), .retain = terms_.has_retain};
    if (!fits(packet)) {
        report(packet.topic, too_large(terms_));
        return;
    }
    if (const auto kept = unconfirmed_.find(packet.topic); kept != unconfirmed_.end()) {
        kept->second.packet.payload = packet.payload;
    }
    spot_checks_.on_sent(packet.topic, packet.payload);
    add_unanswered(std::move(packet));
}

bool Outbox::send(std::string topic, std::string payload, std::string correlation_data) {
    Packet packet{
        .topic = std::move(topic), .payload = std::move(payload), .correlation_data = std::move(correlation_data)};
    if (!fits(packet)) {
        report(packet.topic, too_large(terms_));
        return false;
    }
    add_unanswered(std::move(packet));
    return true;
}

void Outbox::add_unanswered(Packet packet) {
    bytes_sent_ += packet.topic.size() + packet.payload.size() + packet.correlation_data.size();
    packets_.push_back(std::move(packet));
    if (bytes_sent_ - bytes_asked_about_ >= bytes_between_probes) probe();
}

Ticket Outbox::retain_confirmed(std::string topic, std::string payload) {
    spot_checks_.on_replaced(topic, payload);
    Packet& packet = unconfirmed_[topic].packet;
    packet = {.topic = std::move(topic), .payload = std::move(payload), .retain = terms_.has_retain};
    packet.ticket = add_answerable(packet);
    return packet.ticket;
}

Ticket Outbox::send_confirmed(std::string topic, std::string payload) {
    return add_answerable({.topic = std::move(topic), .payload = std::move(payload)});
}

void Outbox::subscribe(std::string filter, Packet::Kind kind, int qos) {
    if (!terms_.has_wildcards && filter.find_first_of("+#") != std::string::npos) return;
    Packet& packet = subscriptions_[filter].packet;
    packet = {.kind = kind, .topic = std::move(filter), .subscription_qos = qos};
    packet.ticket = add_answerable(packet);
}

void Outbox::unsubscribe(std::string filter) {
    if (subscriptions_.erase(filter) > 0)
        add_answerable({.kind = Packet::Kind::unsubscribe, .topic = std::move(filter)});
}

Ticket Outbox::probe() { return add_answerable({.kind = Packet::Kind::unsubscribe, .topic = probe_filter_}); }

Ticket Outbox::add_answerable(Packet packet) {
    if (++last_ticket_ == 0) ++last_ticket_;
    bytes_sent_ += packet.topic.size() + packet.payload.size();
    bytes_asked_about_ = bytes_sent_;
    const bool is_message = packet.kind == Packet::Kind::publish;
    if (is_message) ++unanswered_messages_;
    const bool is_too_large = !fits(packet);
    awaited_.push_back({last_ticket_, bytes_sent_, is_message, packet.topic, is_too_large});
    packet.ticket = 0;
    if (is_too_large || (is_message && !terms_.has_qos_1)) {
        if (!is_too_large) packets_.push_back(std::move(packet));
        packets_.push_back({.kind = Packet::Kind::unsubscribe, .topic = probe_filter_});
    } else {
        packets_.push_back(std::move(packet));
    }
    packets_.back().ticket = last_ticket_;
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
    if (now >= next_retry_) retry_refused(now);
    has_recovered_ |= spot_checks_.advance(now);
    if (!packets_.empty()) sent_at_ = now;
    if (now >= next_probe()) {
        probe();
        probed_at_ = sent_at_ = now;
    }
    for (auto awaited = awaited_.rbegin(); awaited != awaited_.rend() && !awaited->sent_at; ++awaited) {
        awaited->sent_at = now;
    }
    return std::exchange(packets_, {});
}

void Outbox::retry_refused(model::TimePoint now) {
    next_retry_ = model::never;
    for (auto* all : {&subscriptions_, &unconfirmed_}) {
        for (auto& [topic, kept] : *all) {
            if (now >= kept.retry_at && has_spare_room()) {
                kept.retry_at = model::never;
                kept.packet.ticket = add_answerable(kept.packet);
            }
            next_retry_ = std::min(next_retry_, kept.retry_at);
        }
    }
}

void Outbox::note_verdict(const std::string& topic, Verdict verdict, model::TimePoint now) {
    if (verdict != Verdict::accepted) {
        spot_checks_.on_refused(topic, now);
        if (verdict == Verdict::not_now) refused_topic_ = topic;
    } else if (topic == refused_topic_) {
        refused_topic_.clear();
        has_recovered_ = true;
    }
}

void Outbox::judge_kept(const Awaited& answered, Verdict verdict, model::TimePoint now) {
    auto& all = answered.is_message ? unconfirmed_ : subscriptions_;
    const auto found = all.find(answered.topic);
    if (found == all.end() || found->second.packet.ticket != answered.ticket) return;
    Kept& kept = found->second;
    if (verdict == Verdict::not_now) {
        kept.was_refused = true;
        kept.retry_at = now + retry_pause;
        next_retry_ = std::min(next_retry_, kept.retry_at);
    } else if (answered.is_message) {
        has_recovered_ |= kept.was_refused && verdict == Verdict::accepted;
        all.erase(found);
    }
}

Verdict Outbox::on_answer(Ticket ticket, const Answer& answer, model::TimePoint now) {
    heard_at_ = now;
    const auto found = std::ranges::find(awaited_, ticket, &Awaited::ticket);
    if (found == awaited_.end()) return answer.verdict;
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
    // A probe needs no permission, so even its refusal shows that all before it has been read.
    const bool was_probe = answered.topic == probe_filter_ || (answered.is_message && !terms_.has_qos_1);
    const Answer ours = answered.is_too_large ? Answer{Verdict::never, too_large(terms_)}
                        : was_probe           ? Answer{}
                                              : answer;
    if (ours.verdict != Verdict::accepted) report(answered.topic, ours.cause);
    if (answered.is_message) note_verdict(answered.topic, ours.verdict, now);
    judge_kept(answered, ours.verdict, now);
    return ours.verdict;
}

void Outbox::on_message(const Incoming& message, model::TimePoint now) {
    heard_at_ = now;
    spot_checks_.on_message(message);
}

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

/// Something also goes out this often, which satisfies any keep-alive that a broker may ask for in place of ours.
model::TimePoint Outbox::next_probe() const {
    return std::min(std::max(heard_at_, probed_at_), sent_at_) + longest_quiet;
}

}  // namespace rtu2mqtt::mqtt
