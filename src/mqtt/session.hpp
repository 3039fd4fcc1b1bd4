#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "model/command.hpp"
#include "mqtt/plant_publisher.hpp"
#include "mqtt/result_queue.hpp"
#include "mqtt/telemetry_queue.hpp"

namespace rtu2mqtt::mqtt {

/// All that the bridge says to the broker and makes of what it hears, without I/O, threads or a clock.
/// Nothing that was meant for one connection reaches the next: each starts afresh from the devices' states.
class Session {
public:
    struct Settings {
        std::string base_topic{};
        model::HomeAssistantSettings homeassistant{};
        /// Random, and so different for each run.
        std::uint64_t instance = 0;
        /// How long the broker may leave a packet unanswered.
        model::Duration patience{};
    };

    Session(const Settings& settings, std::shared_ptr<const model::Plant> plant, TelemetryQueue& telemetry,
            const model::BrokerStatistics& statistics);

    [[nodiscard]] const Topics& topics() const { return topics_; }

    void set_plant(std::shared_ptr<const model::Plant> plant, model::TimePoint now);
    void on_change(std::string_view device);
    ResultQueue& results() { return results_; }

    void on_connected(BrokerTerms terms, model::TimePoint now);
    void on_disconnected();
    std::optional<model::Command> on_message(const Incoming& message, model::TimePoint now);
    void on_answer(Ticket ticket, const std::optional<std::string>& refusal, model::TimePoint now);

    /// What to send now, the most urgent first.
    std::vector<Packet> take(model::TimePoint now);
    /// When `take` may have more without anything else happening.
    [[nodiscard]] model::TimePoint next_deadline() const;
    /// Whether an answer from the broker would let `take` give more.
    [[nodiscard]] bool waits_for_answer() const;
    [[nodiscard]] bool is_ignored(model::TimePoint now) const;
    /// A packet that changes nothing.
    void probe();

    /// Sends what is waiting, until `flush_until` at most, and then `offline`.
    void close(model::TimePoint flush_until);
    /// Whether the broker has acknowledged `offline`.
    [[nodiscard]] bool is_closed() const;

private:
    struct Link {
        Link(const Session& session, BrokerTerms broker_terms, model::TimePoint now);

        BrokerTerms terms;
        Outbox outbox;
        PlantPublisher publisher;
        std::optional<model::TimePoint> repeat_at;
        bool is_held_back = false;
        bool signing_off = false;
        bool signed_off = false;
    };

    void index_targets();
    void publish_instance();
    void on_instance(const Incoming& message);
    void send_results(model::TimePoint now);
    void send_background(model::TimePoint now);
    [[nodiscard]] bool has_waiting_work() const;

    Settings settings_;
    Topics topics_;
    std::shared_ptr<const model::Plant> plant_;
    TelemetryQueue& telemetry_;
    const model::BrokerStatistics& statistics_;
    /// For a group, its first member's.
    std::map<std::string, const model::DeviceMap*, std::less<>> maps_;
    ResultQueue results_;
    std::optional<Link> link_;
    std::optional<model::TimePoint> flush_until_;
    std::uint64_t connections_ = 0;
    std::string earlier_instance_;
    bool has_marked_ = false;
    bool told_of_twin_ = false;
    std::set<std::string> told_refusals_;
};

}  // namespace rtu2mqtt::mqtt
