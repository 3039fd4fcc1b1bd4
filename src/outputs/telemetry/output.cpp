#include "outputs/telemetry/output.hpp"

#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <utility>

#include "mqtt/detachable_thread.hpp"
#include "outputs/telemetry/store.hpp"

namespace rtu2mqtt::outputs::telemetry {
namespace {

/// Runs a TelemetryStore on a thread of its own, since a disk may hang.
class StoreThread {
public:
    /// `on_ready` is called when the queue has something new to send.
    StoreThread(const model::TelemetrySettings& settings, const std::shared_ptr<TelemetryQueue>& queue,
                const std::shared_ptr<model::BrokerStatistics>& statistics, std::function<void()> on_ready)
        : thread_{"mqtt-buffer", [=, signals = signals_, on_ready = std::move(on_ready)] {
                      queue->set_store([signals] { signals->raise(&Signals::has_work); });
                      run(TelemetryStore{settings, queue, statistics}, *signals, on_ready);
                  }} {}

    /// Commits once more and closes the file, unless that takes too long.
    ~StoreThread() {
        signals_->raise(&Signals::is_stopping);
        thread_.wait_until(std::chrono::steady_clock::now() + std::chrono::milliseconds{400});
    }

    /// Stores what is not delivered yet, in case the bridge is killed while it stops.
    void commit_now() { signals_->raise(&Signals::must_commit); }

private:
    struct Signals {
        std::mutex mutex;
        std::condition_variable changed;
        bool has_work = false;
        bool must_commit = false;
        bool is_stopping = false;

        void raise(bool Signals::* flag) {
            const std::scoped_lock lock{mutex};
            this->*flag = true;
            changed.notify_one();
        }
    };

    static void run(TelemetryStore store, Signals& signals, const std::function<void()>& on_ready) {
        std::unique_lock lock{signals.mutex};
        for (bool is_last = false; !is_last;) {
            is_last = signals.is_stopping;
            signals.has_work = false;
            const bool must_commit = std::exchange(signals.must_commit, false) || is_last;
            lock.unlock();
            const auto outcome = store.work(std::chrono::steady_clock::now(), must_commit);
            lock.lock();
            if (outcome.has_queued && !signals.is_stopping) on_ready();
            const auto next = outcome.next.value_or(std::chrono::steady_clock::now() + std::chrono::hours{1});
            signals.changed.wait_until(lock, next,
                                       [&] { return signals.has_work || signals.must_commit || signals.is_stopping; });
        }
    }

    std::shared_ptr<Signals> signals_ = std::make_shared<Signals>();
    mqtt::DetachableThread thread_;
};

class TelemetryOutput final : public Output {
public:
    TelemetryOutput(topics::TopicsOutput& topics, std::shared_ptr<model::BrokerStatistics> statistics)
        : topics_{topics}, statistics_{std::move(statistics)} {}

    void configure(const config::Site& site, const std::shared_ptr<const model::Plant>& plant) override {
        model::TelemetrySettings settings = site.telemetry;
        if (!settings.enabled) settings.buffer.clear();
        const bool has_new_size = !settings.buffer.empty() && settings.buffer_size != settings_.buffer_size;
        if (!queue_ || settings.buffer != settings_.buffer || has_new_size) replace_queue(settings);

        const std::scoped_lock lock{mutex_};
        auto earlier = std::exchange(encoders_, {});
        if (std::exchange(settings_, settings) != settings) earlier.clear();
        if (!settings.enabled) return;
        for (const auto& device : plant->devices) {
            const auto& kept = earlier[device.get()];
            encoders_[device.get()] = kept ? kept : std::make_shared<TelemetryEncoder>(settings, device);
        }
    }

    void flush() override {
        if (store_) store_->commit_now();
    }

    void on_poll(const model::DeviceState& device, model::WallTime read_at) override {
        std::unique_lock lock{mutex_};
        const auto found = encoders_.find(&device);
        if (found == encoders_.end()) return;
        const auto encoder = found->second;
        lock.unlock();
        // Only the device's own line gets here, so the encoder needs no lock.
        auto sample = encoder->sample(read_at, std::chrono::steady_clock::now());
        lock.lock();
        if (sample && queue_->add(std::move(*sample))) topics_.wake();
    }

private:
    /// Each buffer file has a queue of its own, so that a store that hangs and wakes up later cannot mix up their rows.
    void replace_queue(const model::TelemetrySettings& settings) {
        const auto queue = std::make_shared<TelemetryQueue>(!settings.buffer.empty(), statistics_);
        topics_.change_extensions([&](topics::Extensions& extensions) {
            const std::scoped_lock lock{mutex_};
            if (queue_) queue->take_unstored_from(*queue_);
            std::erase(extensions, queue_.get());
            queue_ = queue;
            extensions.push_back(queue_.get());
        });
        store_.reset();
        statistics_->buffer_bytes = 0;
        statistics_->buffer_failing = false;
        queue->set_stored(0);
        if (!settings.buffer.empty()) store_.emplace(settings, queue, statistics_, [this] { topics_.wake(); });
    }

    topics::TopicsOutput& topics_;
    std::shared_ptr<model::BrokerStatistics> statistics_;
    model::TelemetrySettings settings_;

    std::mutex mutex_;
    std::map<const model::DeviceState*, std::shared_ptr<TelemetryEncoder>> encoders_;
    std::shared_ptr<TelemetryQueue> queue_;
    std::optional<StoreThread> store_;
};

}  // namespace

std::unique_ptr<Output> make_output(topics::TopicsOutput& topics, std::shared_ptr<model::BrokerStatistics> statistics) {
    return std::make_unique<TelemetryOutput>(topics, std::move(statistics));
}

}  // namespace rtu2mqtt::outputs::telemetry
