#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <shared_mutex>

#include "config/site.hpp"
#include "mqtt/service.hpp"
#include "web/server.hpp"

namespace rtu2mqtt::bridge {

/// Where readings and results go: the broker and the status page. Lines keep calling it while a reload replaces either.
class Outputs final : public model::DeviceObserver {
public:
    /// `lines_are_responsive` is called on any thread.
    Outputs(mqtt::Service::Handlers handlers, std::function<bool(model::Duration)> lines_are_responsive);
    ~Outputs() override;
    Outputs(const Outputs&) = delete;
    Outputs& operator=(const Outputs&) = delete;

    /// Starts each output, or starts it anew if its settings have changed.
    void configure(const config::Site& site, const std::shared_ptr<const model::Plant>& plant);

    /// From now on nothing comes in. Readings and results still go to the broker.
    void close_doors();

    void on_change(const model::DeviceState& device) override;
    void on_poll(const model::DeviceState& device, model::WallTime read_at) override;
    void on_result(const model::CommandResult& result);

    [[nodiscard]] std::shared_ptr<const model::Plant> plant() const;
    [[nodiscard]] std::shared_ptr<const model::BrokerStatistics> broker_statistics() const;

    /// Whether every line's thread and the publisher are making progress.
    [[nodiscard]] bool is_responsive() const;

private:
    template <typename Output>
    void replace(std::unique_ptr<Output>& output, std::unique_ptr<Output> replacement = nullptr);

    mqtt::Service::Handlers handlers_;
    std::function<bool(model::Duration)> lines_are_responsive_;
    mqtt::Service::Settings mqtt_settings_;
    std::optional<model::HttpSettings> http_settings_;

    mutable std::shared_mutex mutex_;
    std::shared_ptr<const model::Plant> plant_;
    std::unique_ptr<mqtt::Service> mqtt_;
    std::unique_ptr<web::Server> web_;
};

}  // namespace rtu2mqtt::bridge
