#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "mqtt/device_publisher.hpp"
#include "mqtt/survey.hpp"

namespace rtu2mqtt::mqtt {

/// Brings all of the bridge's retained topics in line with the plant, on one connection.
class PlantPublisher {
public:
    PlantPublisher(const Topics& topics, bool discovery, const model::BrokerStatistics& statistics, Outbox& outbox);

    /// Starts a survey. New devices wait for its end, and the others carry on.
    void set_plant(std::shared_ptr<const model::Plant> plant, model::TimePoint now);
    void on_change(std::string_view device);

    /// What the survey finds. Whatever the plant does not have is cleared.
    void on_retained(const Incoming& message, model::TimePoint now);
    /// Another bridge has the base topic BASE/`level`, so its topics look like those of a device of ours.
    void add_neighbour(std::string_view level);
    [[nodiscard]] bool is_neighbour(std::string_view level) const { return neighbours_.contains(level); }

    /// Out of turn, so that a result can follow. False while the device may not be published yet.
    bool publish_now(std::string_view device);
    /// States and availability, as far as there is room.
    void publish_live(model::TimePoint now);
    /// One step of what can wait: discovery and health. False when there is none.
    bool publish_background(model::TimePoint now);

    /// For a Home Assistant that has just started.
    void repeat_everything();
    /// After someone else has said that this bridge is offline.
    void repeat_online() { said_online_ = false; }
    /// Says `offline` for every device and then for the bridge, as far as there is room. True once all is said.
    bool sign_off();

    [[nodiscard]] bool has_live_work() const { return survey_ || !changed_.empty() || !leftovers_.empty(); }
    [[nodiscard]] bool waits_for_answer() const { return survey_ && !survey_->end(outbox_); }
    [[nodiscard]] model::TimePoint next_deadline() const;

private:
    struct Entry {
        DevicePublisher publisher;
        bool surveyed = false;
        bool is_changed = false;
        bool is_announcing = false;
    };

    Entry* find(std::string_view device);
    bool recognize_config(std::string_view platform, std::string_view object, std::string_view payload);
    bool recognize_own(const Levels& levels);
    void end_survey();
    void clear(std::string topic);
    void mark_changed(Entry& entry);
    void mark_announcing(Entry& entry);
    void say_online();

    const Topics& topics_;
    bool discovery_;
    const model::BrokerStatistics& statistics_;
    Outbox& outbox_;
    std::shared_ptr<const model::Plant> plant_;
    std::map<std::string, Entry, std::less<>> entries_;
    std::set<std::string, std::less<>> neighbours_;
    std::optional<Survey> survey_;
    std::deque<std::string> leftovers_;
    std::deque<Entry*> changed_;
    std::deque<Entry*> announcing_;
    std::deque<Entry*> health_due_;
    model::TimePoint next_health_{};
    bool bridge_announced_ = false;
    bool said_online_ = false;
    std::size_t published_since_survey_ = 0;
    std::size_t signed_off_ = 0;
};

}  // namespace rtu2mqtt::mqtt
