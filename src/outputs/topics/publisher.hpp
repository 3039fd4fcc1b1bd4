#pragma once

#include <deque>
#include <map>
#include <memory>
#include <set>

#include "mqtt/outbox.hpp"
#include "outputs/topics/extension.hpp"
#include "outputs/topics/names.hpp"

namespace rtu2mqtt::outputs::topics {

/// The payload of a state topic.
std::string state_payload(const model::Value& value);

/// Keeps the retained states and availability on the broker equal to the plant's, for the life of one connection.
///
/// It starts with a scan: a brief subscription to the bridge's own topics, which shows what the broker has retained
/// from earlier. What the plant no longer has is a leftover, and is cleared.
class Publisher {
public:
    Publisher(const TopicNames& names, const Extensions& extensions, mqtt::Outbox& outbox)
        : names_{names}, extensions_{extensions}, outbox_{outbox} {}

    [[nodiscard]] const TopicNames& names() const { return names_; }
    [[nodiscard]] mqtt::Outbox& outbox() const { return outbox_; }
    [[nodiscard]] const model::Plant& plant() const { return *plant_; }

    /// New devices wait for the end of a new scan, and the others carry on.
    void set_plant(std::shared_ptr<const model::Plant> plant);
    /// Scans again and repeats every state, for an extension that has been switched on or off.
    void start_over();
    void on_change(std::string_view device);
    void on_retained(const mqtt::Incoming& message, model::TimePoint now);

    /// Another bridge has the base topic BASE/`level`, so its topics look like those of a device of ours.
    void add_neighbour(std::string_view level);
    [[nodiscard]] bool is_neighbour(std::string_view level) const { return neighbours_.contains(level); }

    /// Starts or ends a scan, and clears the leftovers. Returns when to call it again.
    model::TimePoint advance_scan(model::TimePoint now);
    [[nodiscard]] bool is_scanning() const { return needs_scan_ || scan_; }

    /// Publishes the devices that have changed, as far as there is room.
    void publish_changes();
    /// Publishes one device out of turn, so that a result can follow. False while it has to wait for the scan.
    bool publish_now(std::string_view device);
    [[nodiscard]] bool has_unsent() const { return is_scanning() || !changed_.empty() || !leftovers_.empty(); }

    /// Publishes all of a device's states and its availability again.
    void repeat(std::string_view device);
    /// Likewise for every device and the bridge, in their turn.
    void repeat_all();
    void repeat_online() { said_online_ = false; }
    /// Says `offline` for every device and then for the bridge, as far as there is room. True once all is said.
    bool say_offline();

private:
    struct Device {
        std::shared_ptr<const model::DeviceState> state;
        /// As last published.
        std::vector<std::uint32_t> revisions;
        std::optional<bool> online{};
        bool is_scanned = false;
        bool is_queued = false;
    };

    struct Scan {
        std::vector<std::string> filters;
        mqtt::Ticket last_ticket;
        model::TimePoint heard_at;
    };

    Device* find(std::string_view name);
    bool is_leftover(const Levels& levels);
    void start_scan(model::TimePoint now);
    void end_scan();
    void enqueue(Device& device);
    void publish(Device& device);
    void publish_availability(Device& device, bool online);
    void say_online();

    const TopicNames& names_;
    const Extensions& extensions_;
    mqtt::Outbox& outbox_;
    std::shared_ptr<const model::Plant> plant_;
    std::map<std::string, Device, std::less<>> devices_;
    std::deque<Device*> changed_;
    std::set<std::string, std::less<>> neighbours_;
    std::optional<Scan> scan_;
    bool needs_scan_ = false;
    std::deque<std::string> leftovers_;
    bool said_online_ = false;
    std::size_t published_since_scan_ = 0;
    std::size_t said_offline_ = 0;
};

}  // namespace rtu2mqtt::outputs::topics
