#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "model/device_state.hpp"
#include "model/service_settings.hpp"
#include "mqtt/background.hpp"
#include "mqtt/telemetry_queue.hpp"

namespace rtu2mqtt::mqtt {

/// Takes polls from the lines' threads into the queue, and runs the keeper on a thread of its own if there is a buffer.
class Telemetry {
public:
    /// `on_ready` is called, on any thread, when the queue has something new to send.
    Telemetry(model::TelemetrySettings settings, const std::shared_ptr<model::BrokerStatistics>& statistics,
              std::function<void()> on_ready);
    ~Telemetry();
    Telemetry(const Telemetry&) = delete;
    Telemetry& operator=(const Telemetry&) = delete;

    [[nodiscard]] TelemetryQueue& queue() { return *queue_; }

    /// Polls of devices that are not in the plant are ignored.
    void set_plant(const model::Plant& plant);
    void on_poll(const model::DeviceState& device, model::WallTime read_at);

    /// Commits what is waiting now.
    void hurry();
    /// Commits once more and closes the file, unless that takes beyond the deadline.
    void stop(model::TimePoint deadline);

private:
    class KeeperLoop;

    struct Source {
        /// Held so that no other device can get its address.
        std::shared_ptr<const model::DeviceState> device;
        TelemetryEncoder encoder;
    };

    model::TelemetrySettings settings_;
    std::function<void()> on_ready_;
    std::shared_ptr<TelemetryQueue> queue_;
    std::mutex sources_mutex_;
    std::map<const model::DeviceState*, std::shared_ptr<Source>> sources_;
    std::shared_ptr<KeeperLoop> loop_;
    std::optional<Background> thread_;
};

}  // namespace rtu2mqtt::mqtt
