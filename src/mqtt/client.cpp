#include "mqtt/client.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <random>
#include <utility>

#include "mqtt/outage_log.hpp"

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::chrono::seconds connect_timeout{6};
constexpr std::chrono::milliseconds shortest_retry{250};
constexpr std::chrono::milliseconds longest_retry{2000};

}  // namespace

class Client::Dialer {
public:
    Dialer(model::MqttSettings settings, std::string will_topic, Listener& listener)
        : settings_{std::move(settings)},
          will_topic_{std::move(will_topic)},
          listener_{listener},
          log_{fmt::format("{}:{}", settings_.host, settings_.port)} {}

    void run() {
        std::minstd_rand random{std::random_device{}()};
        for (int failures = 0;;) {
            const auto started_at = Clock::now();
            const auto served = connect_and_serve();
            failures = served ? log_.brief_connections() : failures + 1;
            // The jitter keeps a fleet from coming back all at once.
            const auto pause = std::min(shortest_retry * (1 << std::min(failures, 4)), longest_retry);
            const auto jittered = pause * std::uniform_int_distribution{75, 100}(random) / 100;
            std::unique_lock lock{mutex_};
            if (!served && !stopping_) log_.on_failure(served.error());
            const auto from = served ? Clock::now() : started_at;
            if (changed_.wait_until(lock, from + jittered, [&] { return stopping_; })) return;
        }
    }

    void stop() {
        const std::scoped_lock lock{mutex_};
        stopping_ = true;
        is_serving_ = false;
        changed_.notify_one();
    }

private:
    using Clock = std::chrono::steady_clock;
    using Attempt = tl::expected<std::shared_ptr<Connection>, ConnectFailure>;
    using Kind = ConnectFailure::Kind;

    model::Result<> connect_and_serve() {
        // Paho would look the name up under its global lock, and not say why that failed.
        const auto addresses = resolve(settings_);
        if (!addresses) return model::failure(addresses.error());
        if (port_was_shut_) {
            if (const auto socket = try_tcp(*addresses, settings_); !socket) return model::failure(socket.error());
            port_was_shut_ = false;
        }

        auto attempt = dial(Protocol::mqtt_5);
        if (!attempt && attempt.error().kind == Kind::old_broker) attempt = dial(Protocol::mqtt_3_1_1);
        if (!attempt && (attempt.error().kind == Kind::unexplained || attempt.error().kind == Kind::no_answer)) {
            if (auto reachable = diagnose(*addresses); !reachable) return reachable;
            if (attempt.error().kind == Kind::unexplained) attempt = dial_after_hang_up();
        }
        if (!attempt) return model::failure(attempt.error().cause);
        serve(*attempt, find_socket(*addresses, settings_));
        return {};
    }

    /// Paho says "socket error" for nearly everything.
    model::Result<> diagnose(const Addresses& addresses) {
        if (is_stopping()) return model::failure("stopping");
        const auto socket = try_tcp(addresses, settings_);
        port_was_shut_ = !socket;
        if (!socket) return model::failure(socket.error());
        return settings_.tls ? try_tls(*socket, settings_) : model::Result<>{};
    }

    /// Some old brokers just hang up on MQTT 5. So does one that is starting, and to settle for 3.1.1 with that one
    /// would hide retained commands. MQTT 5 therefore gets another chance once the broker is known to be up.
    Attempt dial_after_hang_up() {
        auto old = dial(Protocol::mqtt_3_1_1);
        if (!old) return old;
        (*old)->close();
        auto modern = dial(Protocol::mqtt_5);
        return modern ? modern : dial(Protocol::mqtt_3_1_1);
    }

    Attempt dial(Protocol protocol) {
        if (is_stopping()) return tl::make_unexpected(ConnectFailure{Kind::refused, "stopping"});
        auto connection = std::make_shared<Connection>(settings_, will_topic_, protocol, events());
        std::unique_lock lock{mutex_};
        changed_.wait_for(lock, connect_timeout,
                          [&] { return stopping_ || connection->is_accepted() || connection->failure(); });
        lock.unlock();
        if (connection->is_accepted()) return connection;
        return tl::make_unexpected(
            connection->failure().value_or(ConnectFailure{Kind::no_answer, "it does not answer"}));
    }

    void serve(const std::shared_ptr<Connection>& connection, Socket socket) {
        const auto terms = connection->set_up(std::move(socket));
        std::unique_lock lock{mutex_};
        if (!stopping_) {
            is_serving_ = true;
            log_.on_connected(terms.shows_retain ? "MQTT 5" : "MQTT 3.1.1", Clock::now());
            listener_.on_connected(connection, terms);
            changed_.wait(lock, [&] { return stopping_ || connection->failure(); });
            is_serving_ = false;
        }
        if (!stopping_) {
            log_.on_lost(connection->failure()->cause, Clock::now());
            listener_.on_disconnected();
        }
        lock.unlock();
        connection->close();
    }

    // Every connection is closed on this thread before it ends, so `this` outlives the calls.
    Connection::Events events() {
        return {[this](const Incoming& message) {
                    const std::scoped_lock lock{mutex_};
                    if (is_serving_) listener_.on_message(message);
                },
                [this](Ticket ticket, const std::optional<std::string>& refusal) {
                    const std::scoped_lock lock{mutex_};
                    if (is_serving_) listener_.on_answer(ticket, refusal);
                },
                [this] {
                    const std::scoped_lock lock{mutex_};
                    changed_.notify_one();
                }};
    }

    bool is_stopping() {
        const std::scoped_lock lock{mutex_};
        return stopping_;
    }

    model::MqttSettings settings_;
    std::string will_topic_;
    Listener& listener_;
    OutageLog log_;
    /// While it is, a plain TCP connection is a cheaper way to find out than starting Paho and its threads.
    bool port_was_shut_ = false;

    std::mutex mutex_;
    std::condition_variable changed_;
    bool is_serving_ = false;
    bool stopping_ = false;
};

Client::Client(model::MqttSettings settings, std::string will_topic, Listener& listener)
    : dialer_{std::make_shared<Dialer>(std::move(settings), std::move(will_topic), listener)},
      thread_{"mqtt-connect", [dialer = dialer_] { dialer->run(); }} {}

Client::~Client() { stop(); }

void Client::stop() { dialer_->stop(); }

}  // namespace rtu2mqtt::mqtt
