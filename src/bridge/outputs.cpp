#include "bridge/outputs.hpp"

#include <chrono>
#include <mutex>
#include <utility>

namespace rtu2mqtt::bridge {

namespace {

constexpr model::Duration longest_stall = std::chrono::seconds{10};

}  // namespace

Outputs::Outputs(mqtt::Service::Handlers handlers, std::function<bool(model::Duration)> lines_are_responsive)
    : handlers_{std::move(handlers)}, lines_are_responsive_{std::move(lines_are_responsive)} {}

// The old one is destroyed outside the lock: it waits for its threads, which may be calling in here.
template <typename Output>
void Outputs::replace(std::unique_ptr<Output>& output, std::unique_ptr<Output> replacement) {
    const std::scoped_lock lock{mutex_};
    output.swap(replacement);
}

Outputs::~Outputs() {
    replace(web_);
    replace(mqtt_);
}

void Outputs::configure(const config::Site& site, const std::shared_ptr<const model::Plant>& plant) {
    {
        const std::scoped_lock lock{mutex_};
        plant_ = plant;
    }

    const mqtt::Service::Settings settings{site.mqtt, site.homeassistant, site.telemetry};
    if (mqtt_ && settings == mqtt_settings_) {
        mqtt_->set_plant(plant);
    } else {
        // The old one goes first, since both would have the same client id and buffer.
        if (mqtt_) {
            mqtt_->stop_commands();
            handlers_.on_connection_lost();
        }
        replace(mqtt_);
        mqtt_settings_ = settings;
        // Made under the lock, so that the result of its first command finds it in place.
        const std::scoped_lock lock{mutex_};
        mqtt_ = std::make_unique<mqtt::Service>(settings, plant, handlers_);
    }

    if (site.http == http_settings_) return;
    http_settings_ = site.http;
    replace(web_);
    if (!site.http) return;
    web::Server::Sources sources{[this] { return this->plant(); }, [this] { return broker_statistics(); },
                                 [this] { return is_responsive(); }};
    replace(web_, std::make_unique<web::Server>(*site.http, std::move(sources)));
}

void Outputs::close_doors() {
    if (mqtt_) mqtt_->stop_commands();
    replace(web_);
}

void Outputs::on_change(const model::DeviceState& device) {
    const std::shared_lock lock{mutex_};
    if (mqtt_) mqtt_->on_change(device);
}

void Outputs::on_poll(const model::DeviceState& device, model::WallTime read_at) {
    const std::shared_lock lock{mutex_};
    if (mqtt_) mqtt_->on_poll(device, read_at);
}

void Outputs::on_result(const model::CommandResult& result) {
    const std::shared_lock lock{mutex_};
    if (web_) web_->note(result);
    if (mqtt_) mqtt_->publish(result);
}

std::shared_ptr<const model::Plant> Outputs::plant() const {
    const std::shared_lock lock{mutex_};
    return plant_;
}

std::shared_ptr<const model::BrokerStatistics> Outputs::broker_statistics() const {
    const std::shared_lock lock{mutex_};
    return mqtt_ ? mqtt_->statistics() : std::make_shared<const model::BrokerStatistics>();
}

bool Outputs::is_responsive() const {
    if (!lines_are_responsive_(longest_stall)) return false;
    const std::shared_lock lock{mutex_};
    return !mqtt_ || mqtt_->is_responsive(longest_stall);
}

}  // namespace rtu2mqtt::bridge
