#include "mqtt/telemetry.hpp"

#include <chrono>
#include <condition_variable>
#include <utility>

#include "mqtt/telemetry_keeper.hpp"

namespace rtu2mqtt::mqtt {

class Telemetry::KeeperLoop {
public:
    explicit KeeperLoop(std::function<void()> on_ready) : on_ready_{std::move(on_ready)} {}

    void run(TelemetryKeeper keeper) {
        for (bool is_last = false; !is_last;) {
            std::unique_lock lock{mutex_};
            is_last = stopping_;
            woken_ = false;
            const bool hurry = std::exchange(hurry_, false) || is_last;
            lock.unlock();
            const auto outcome = keeper.work(std::chrono::steady_clock::now(), hurry);
            lock.lock();
            if (outcome.fed && !stopping_) on_ready_();
            const auto next = outcome.next.value_or(std::chrono::steady_clock::now() + std::chrono::hours{1});
            changed_.wait_until(lock, next, [&] { return woken_ || hurry_ || stopping_; });
        }
    }

    void wake() { raise(woken_); }
    void hurry() { raise(hurry_); }
    /// After this, `on_ready` is not called again.
    void stop() { raise(stopping_); }

private:
    void raise(bool& flag) {
        const std::scoped_lock lock{mutex_};
        flag = true;
        changed_.notify_one();
    }

    std::function<void()> on_ready_;
    std::mutex mutex_;
    std::condition_variable changed_;
    bool woken_ = false;
    bool hurry_ = false;
    bool stopping_ = false;
};

Telemetry::Telemetry(model::TelemetrySettings settings, const std::shared_ptr<model::BrokerStatistics>& statistics,
                     std::function<void()> on_ready)
    : settings_{std::move(settings)},
      on_ready_{std::move(on_ready)},
      queue_{std::make_shared<TelemetryQueue>(!settings_.buffer.empty(), statistics)} {
    if (!settings_.enabled || settings_.buffer.empty()) return;
    loop_ = std::make_shared<KeeperLoop>(on_ready_);
    queue_->set_keeper([loop = loop_] { loop->wake(); });
    thread_.emplace("mqtt-buffer", [loop = loop_, own_settings = settings_, queue = queue_, statistics] {
        loop->run(TelemetryKeeper{own_settings, queue, statistics});
    });
}

Telemetry::~Telemetry() { stop(model::TimePoint{}); }

void Telemetry::set_plant(const model::Plant& plant) {
    if (!settings_.enabled) return;
    const std::scoped_lock lock{sources_mutex_};
    auto earlier = std::exchange(sources_, {});
    for (const auto& device : plant.devices) {
        auto& source = earlier[device.get()];
        sources_[device.get()] =
            source ? source : std::make_shared<Source>(Source{device, TelemetryEncoder{settings_}});
    }
}

void Telemetry::on_poll(const model::DeviceState& device, model::WallTime read_at) {
    if (!settings_.enabled) return;
    std::unique_lock lock{sources_mutex_};
    const auto found = sources_.find(&device);
    if (found == sources_.end()) return;
    const auto source = found->second;
    lock.unlock();
    // Only the device's own line gets here, so the encoder needs no lock.
    auto sample = source->encoder.sample(device, read_at, std::chrono::steady_clock::now());
    if (sample && queue_->add(std::move(*sample))) on_ready_();
}

void Telemetry::hurry() {
    if (loop_) loop_->hurry();
}

void Telemetry::stop(model::TimePoint deadline) {
    if (!loop_) return;
    loop_->stop();
    thread_->wait_until(deadline);
}

}  // namespace rtu2mqtt::mqtt
