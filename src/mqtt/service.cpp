#include "mqtt/service.hpp"

#include <malloc.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <random>
#include <set>
#include <thread>
#include <utility>

#include "mqtt/client.hpp"
#include "mqtt/pacer.hpp"
#include "mqtt/session.hpp"
#include "mqtt/telemetry.hpp"

namespace rtu2mqtt::mqtt {
namespace {

// The stages of stopping, each from its start.
constexpr std::chrono::milliseconds flushed_within{150};
constexpr std::chrono::milliseconds offline_within{350};
constexpr std::chrono::milliseconds stopped_within{550};

constexpr std::chrono::milliseconds stall_check_after{10};

model::TimePoint steady_now() { return std::chrono::steady_clock::now(); }

Session::Settings session_settings(const Service::Settings& settings) {
    std::random_device random;
    const model::Duration keep_alive = std::max<model::Duration>(settings.mqtt.keep_alive, std::chrono::seconds{1});
    return {settings.mqtt.base_topic, settings.homeassistant, std::uint64_t{random()} << 32U | random(),
            keep_alive * 3 / 2};
}

model::MqttSettings with_client_id(model::MqttSettings settings, const Topics& topics) {
    if (settings.client_id.empty()) settings.client_id = "rtu2mqtt-" + topics.node();
    return settings;
}

}  // namespace

void prepare_process() {
    // Paho would send MQTT, passwords and all, to an HTTP proxy, whatever no_proxy says.
    // NOLINTNEXTLINE(concurrency-mt-unsafe): no thread has started yet.
    for (const char* name : {"http_proxy", "https_proxy"}) unsetenv(name);
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);  // A limit on the buffer's size is then a full disk like any other.
    // Paho frees dozens of small blocks a message. Sorting them out of the fast bins takes a quarter of its time.
    mallopt(M_MXFAST, 0);  // NOLINT(concurrency-mt-unsafe)
}

/// Gives the session its threads and its clock. The lines leave word in the inbox, the client's threads bring what the
/// broker says straight to the session, and the worker's thread takes what the session has to send.
class Service::Worker : private Client::Listener {
public:
    Worker(const Settings& settings, const std::shared_ptr<const model::Plant>& plant, Handlers handlers)
        : handlers_{std::move(handlers)},
          telemetry_{settings.telemetry, statistics_, [this] { tell([](Inbox& inbox) { inbox.has_news = true; }); }},
          session_{session_settings(settings), plant, telemetry_.queue(), *statistics_},
          client_{with_client_id(settings.mqtt, session_.topics()), session_.topics().of_bridge("availability"),
                  *this} {
        telemetry_.set_plant(*plant);
        thread_ = std::thread{[this] { run(); }};
    }

    ~Worker() override {
        const auto started_at = steady_now();
        stop_commands();
        telemetry_.hurry();
        tell([&](Inbox& inbox) {
            inbox.stopping_since = started_at;
            inbox.is_urgent = true;
        });
        thread_.join();
        client_.stop();
        statistics_->connected = false;
        telemetry_.stop(started_at + stopped_within);
        client_.wait_until(started_at + stopped_within);
    }

    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    void set_plant(std::shared_ptr<const model::Plant> plant) {
        telemetry_.set_plant(*plant);
        with_session([&] { session_.set_plant(std::move(plant), steady_now()); });
        wake();
    }

    void on_change(const model::DeviceState& device) {
        tell([&](Inbox& inbox) {
            inbox.changed.insert(device.spec().name);
            inbox.has_news = true;
        });
    }

    void on_poll(const model::DeviceState& device, model::WallTime read_at) { telemetry_.on_poll(device, read_at); }

    void publish(const model::CommandResult& result) {
        PendingResult pending{result.target, model::to_json(result), steady_now()};
        tell([&](Inbox& inbox) {
            inbox.results.push(std::move(pending));
            inbox.is_urgent = true;
        });
    }

    void stop_commands() {
        const std::scoped_lock lock{handlers_mutex_};
        handlers_ = {};
    }

    [[nodiscard]] std::shared_ptr<const model::BrokerStatistics> statistics() const { return statistics_; }

    [[nodiscard]] bool is_responsive(model::Duration patience) const {
        const model::TimePoint since = busy_since_;
        return since == model::TimePoint{} || steady_now() - since <= patience;
    }

private:
    struct Inbox {
        std::set<std::string> changed;
        ResultQueue results;
        std::optional<model::TimePoint> stopping_since;
        /// States or telemetry, which may wait for the next round.
        bool has_news = false;
        bool is_urgent = false;
        bool is_between_rounds = false;
    };

    struct Intake {
        bool has_news = false;
        std::optional<model::TimePoint> stopping_since;
    };

    template <typename Change>
    void tell(const Change& change) {
        std::unique_lock lock{inbox_mutex_};
        change(inbox_);
        const bool wakes = inbox_.is_urgent || !inbox_.is_between_rounds;
        lock.unlock();
        if (wakes) inbox_changed_.notify_one();
    }

    void wake() {
        tell([](Inbox& inbox) { inbox.is_urgent = true; });
    }

    template <typename Use>
    std::invoke_result_t<Use> with_session(const Use& use) {
        const std::scoped_lock lock{session_mutex_};
        return use();
    }

    void on_connected(std::shared_ptr<Connection> connection, BrokerTerms terms) override {
        ++statistics_->connects;
        statistics_->connected = true;
        with_session([&] {
            connection_ = std::move(connection);
            session_.on_connected(terms, steady_now());
        });
        wake();
    }

    void on_disconnected() override {
        statistics_->connected = false;
        with_session([&] {
            connection_.reset();
            session_.on_disconnected();
        });
        wake();
        const std::scoped_lock lock{handlers_mutex_};
        if (handlers_.on_connection_lost) handlers_.on_connection_lost();
    }

    // A command is handed on from the client's thread. There is no queue to overflow: a flood just waits in the broker.
    void on_message(const Incoming& message) override {
        auto command = with_session([&] { return session_.on_message(message, steady_now()); });
        if (!command) {
            if (!message.retained) tell([](Inbox& inbox) { inbox.has_news = true; });
            return;
        }
        const std::scoped_lock lock{handlers_mutex_};
        if (handlers_.on_command) handlers_.on_command(std::move(*command));
    }

    void on_answer(Ticket ticket, const std::optional<std::string>& refusal) override {
        const bool was_awaited = with_session([&] {
            const bool waits = session_.waits_for_answer();
            session_.on_answer(ticket, refusal, steady_now());
            return waits;
        });
        if (was_awaited) wake();
    }

    void run() {
        pthread_setname_np(pthread_self(), "mqtt");
        for (std::optional<model::TimePoint> deadline = steady_now(); deadline; deadline = send_round()) {
            busy_since_ = model::TimePoint{};
            wait_for_work(*deadline);
            busy_since_ = steady_now();
        }
        const auto unclosed = with_session([&] { return session_.is_closed() ? nullptr : connection_; });
        // The will must then say what we could not.
        if (unclosed) unclosed->abort("it did not acknowledge `offline` in time");
    }

    void wait_for_work(model::TimePoint deadline) {
        std::unique_lock lock{inbox_mutex_};
        if (steady_now() < pacer_.next_round()) {
            // In a busy bridge the next round follows soon enough to undo a stall.
            inbox_.is_between_rounds = true;
            inbox_changed_.wait_until(lock, std::min(deadline, pacer_.next_round()), [&] { return inbox_.is_urgent; });
            inbox_.is_between_rounds = false;
        }
        deadline = std::min({deadline, stall_check_at_, steady_now() + std::chrono::hours{1}});
        inbox_changed_.wait_until(lock, deadline, [&] { return inbox_.is_urgent || inbox_.has_news; });
    }

    /// Call with the session's lock.
    Intake empty_inbox() {
        std::unique_lock lock{inbox_mutex_};
        inbox_.is_urgent = false;
        session_.results().take_all_from(inbox_.results);
        const auto changed = std::exchange(inbox_.changed, {});
        const Intake intake{std::exchange(inbox_.has_news, false), inbox_.stopping_since};
        lock.unlock();
        for (const auto& device : changed) session_.on_change(device);
        return intake;
    }

    /// Gives the time of the next round at the latest; nothing after the last.
    std::optional<model::TimePoint> send_round() {
        std::unique_lock lock{session_mutex_};
        const auto now = steady_now();
        const auto [has_news, stopping_since] = empty_inbox();
        const auto connection = connection_;
        auto deadline = model::TimePoint::max();
        if (stopping_since) {
            deadline = *stopping_since + offline_within;
            if (!connection || session_.is_closed() || now >= deadline) return std::nullopt;
            session_.close(*stopping_since + flushed_within);
        }
        auto packets = connection ? session_.take(now) : std::vector<Packet>{};
        if (has_news && now >= pacer_.next_round()) pacer_.count_round(now, packets.size());
        if (!connection) {
            stall_check_at_ = model::TimePoint::max();
            return deadline;
        }

        if (!packets.empty()) {
            stall_check_at_ = now + stall_check_after;
        } else if (now >= stall_check_at_) {
            stall_check_at_ = model::TimePoint::max();
            if (connection->may_have_stalled()) session_.probe();
            packets = session_.take(now);
        }
        const bool is_ignored = session_.is_ignored(now);
        deadline = std::min(deadline, session_.next_deadline());
        // Paho calls us under a lock of its own, so it must not be called under ours.
        lock.unlock();

        statistics_->published +=
            static_cast<std::uint64_t>(std::ranges::count(packets, Packet::Kind::publish, &Packet::kind));
        connection->send(std::move(packets));
        if (is_ignored) connection->abort("it has stopped answering");
        return deadline;
    }

    std::shared_ptr<model::BrokerStatistics> statistics_ = std::make_shared<model::BrokerStatistics>();

    std::mutex handlers_mutex_;
    Handlers handlers_;

    std::mutex inbox_mutex_;
    std::condition_variable inbox_changed_;
    Inbox inbox_;

    Telemetry telemetry_;

    std::mutex session_mutex_;
    Session session_;
    std::shared_ptr<Connection> connection_;

    Pacer pacer_;
    model::TimePoint stall_check_at_ = model::TimePoint::max();
    std::atomic<model::TimePoint> busy_since_{};
    std::thread thread_;
    Client client_;
};

Service::Service(const Settings& settings, const std::shared_ptr<const model::Plant>& plant, Handlers handlers)
    : worker_{std::make_unique<Worker>(settings, plant, std::move(handlers))} {}

Service::~Service() = default;

void Service::set_plant(std::shared_ptr<const model::Plant> plant) { worker_->set_plant(std::move(plant)); }
void Service::on_change(const model::DeviceState& device) { worker_->on_change(device); }
void Service::on_poll(const model::DeviceState& device, model::WallTime read_at) { worker_->on_poll(device, read_at); }
void Service::publish(const model::CommandResult& result) { worker_->publish(result); }
void Service::stop_commands() { worker_->stop_commands(); }
std::shared_ptr<const model::BrokerStatistics> Service::statistics() const { return worker_->statistics(); }
bool Service::is_responsive(model::Duration patience) const { return worker_->is_responsive(patience); }

}  // namespace rtu2mqtt::mqtt
