#pragma once

#include <functional>
#include <memory>

#include "model/command.hpp"
#include "model/device_state.hpp"
#include "model/service_settings.hpp"

namespace rtu2mqtt::mqtt {

/// Call before any thread starts. Removes the proxy variables that would divert the connection, and ignores SIGPIPE.
void prepare_process();

/// The bridge's whole MQTT side, on a thread of its own. No call waits for the broker, and any thread may make it.
class Service : public model::DeviceObserver {
public:
    struct Settings {
        model::MqttSettings mqtt;
        model::HomeAssistantSettings homeassistant;
        model::TelemetrySettings telemetry;
        bool operator==(const Settings&) const = default;
    };

    /// Called one at a time, in order of arrival, and never after `stop_commands`. They may call `publish`.
    struct Handlers {
        std::function<void(model::Command)> on_command;
        std::function<void()> on_connection_lost;
    };

    /// Starts to connect, and goes on trying for as long as it lives.
    Service(const Settings& settings, const std::shared_ptr<const model::Plant>& plant, Handlers handlers);

    /// Sends what is waiting and then `offline`, taking 600 ms at most.
    ~Service() override;

    Service(const Service&) = delete;
    Service& operator=(const Service&) = delete;

    /// After a reload: publishes what is new, and removes what is gone.
    void set_plant(std::shared_ptr<const model::Plant> plant);

    void on_change(const model::DeviceState& device) override;
    void on_poll(const model::DeviceState& device, model::WallTime read_at) override;

    /// Goes out after the states that changed before it.
    void publish(const model::CommandResult& result);

    /// Returns once no handler is running.
    void stop_commands();

    [[nodiscard]] std::shared_ptr<const model::BrokerStatistics> statistics() const;

    /// False when its thread has been stuck for longer than `patience`. An absent broker is not that.
    [[nodiscard]] bool is_responsive(model::Duration patience) const;

private:
    class Worker;
    std::unique_ptr<Worker> worker_;
};

}  // namespace rtu2mqtt::mqtt
