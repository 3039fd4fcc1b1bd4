#include "mqtt/spot_checks.hpp"

#include <algorithm>
#include <chrono>
#include <string_view>

#include "mqtt/outbox.hpp"

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::chrono::seconds check_step{1};
constexpr std::chrono::seconds shortest_interval{10};
constexpr std::chrono::seconds interval_per_family{1};
constexpr std::size_t most_checks_at_once = 8;

std::size_t family_of(std::string_view topic) {
    const auto last = topic.rfind('/');
    if (last == std::string_view::npos) return 0;
    const auto before_last = topic.substr(0, last).rfind('/');
    const std::hash<std::string_view> hash;
    return hash(topic.substr(0, before_last + 1)) * 31 + hash(topic.substr(last));
}

}  // namespace

/// A check costs three packets with their answers, so a large plant has only about one a second.
model::Duration SpotChecks::check_interval() const {
    return std::max<model::Duration>(shortest_interval, interval_per_family * std::ssize(families_));
}

void SpotChecks::on_sent(const std::string& topic, const std::string& payload) {
    Family& family = families_[family_of(topic)];
    if (family.has_news && payload.size() <= family.payload.size() && topic != family.topic) return;
    family.topic = topic;
    family.payload = payload;
    family.has_news = true;
}

void SpotChecks::on_replaced(const std::string& topic, const std::string& payload) {
    const auto family = families_.find(family_of(topic));
    if (family != families_.end() && family->second.topic == topic) family->second.payload = payload;
}

void SpotChecks::on_refused(const std::string& topic, model::TimePoint now) {
    const auto found = families_.find(family_of(topic));
    if (found == families_.end() || found->second.repeated_topic != topic) return;
    Family& family = found->second;
    family.misses = 0;
    family.due = std::max(family.due, now + check_interval());
}

void SpotChecks::on_message(const Incoming& message) {
    if (checks_.empty()) return;
    const auto check = checks_.find(std::string{message.topic});
    // A live message is the echo of a newer one.
    if (check != checks_.end()) check->second.is_found |= !message.retained || message.payload == check->second.payload;
}

bool SpotChecks::advance(model::TimePoint now) {
    if (now < next_step_) return false;
    next_step_ = now + check_step;
    bool has_come_back = false;
    for (auto each = checks_.begin(); each != checks_.end();) {
        auto& [topic, check] = *each;
        // A cluster may send a retained message after the next answer, so it gets one more step.
        if (!check.is_found && !std::exchange(check.is_answered, outbox_.is_answered(check.last_ticket))) {
            ++each;
            continue;
        }
        outbox_.unsubscribe(topic);
        Family& family = *check.family;
        if (check.is_found) {
            has_come_back |= std::exchange(family.misses, 0) > 0;
        } else {
            on_missing(topic, family);
        }
        family.due = now + (family.misses == 1 ? check_step : check_interval());
        each = checks_.erase(each);
    }
    for (auto& [key, family] : families_) {
        if (checks_.size() >= most_checks_at_once || !outbox_.has_spare_room()) break;
        if (now >= family.due && (family.has_news || family.misses > 0)) start(family);
    }
    return has_come_back;
}

void SpotChecks::start(Family& family) {
    if (family.payload.empty() || outbox_.is_subscribed(family.topic)) return;
    // While the broker refuses it, the outbox tries it again by itself.
    if (outbox_.is_unconfirmed(family.repeated_topic)) return;
    family.has_news = false;
    family.due = model::never;
    if (!outbox_.terms().has_retain) {
        // Nothing can be read back, so the broker is asked at once, and only this once.
        outbox_.retain_confirmed(family.topic, family.payload);
        return;
    }
    outbox_.subscribe(family.topic);
    checks_[family.topic] = {&family, family.payload, outbox_.probe()};
}

void SpotChecks::on_missing(const std::string& topic, Family& family) {
    if (++family.misses == 1 && !family.payload.empty()) {
        family.repeated_topic = family.topic;
        outbox_.retain_confirmed(family.topic, family.payload);
    } else if (family.misses > 2) {
        outbox_.report(topic, "the message was missing when the bridge read it back, and the broker gave no reason");
    }
}

}  // namespace rtu2mqtt::mqtt
