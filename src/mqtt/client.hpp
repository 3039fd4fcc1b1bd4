#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "model/statistics.hpp"
#include "mqtt/detachable_thread.hpp"
#include "mqtt/pacer.hpp"
#include "mqtt/reconnector.hpp"
#include "mqtt/refusal_log.hpp"
#include "mqtt/session.hpp"

namespace rtu2mqtt::mqtt {

/// Gives a Session a connection, a clock and a thread that sends. A process may have several.
///
/// What the broker says goes straight to the session, on Paho's thread. So there is no queue of commands that could
/// overflow: a flood waits in the broker.
///
/// Locks are taken in this order: Paho's, the Reconnector's, `session_mutex_`, those of the session, `jobs_mutex_`.
class Client final : private Reconnector::Listener {
public:
    /// A busy client gathers what it sends into rounds; see Pacer.
    enum class Send : std::uint8_t { at_once, with_next_round };

    /// `name` starts its lines in the log.
    Client(std::string name, Session& session, model::BrokerStatistics& statistics);
    ~Client() override;
    Client(const Client&) = delete;
    Client& operator=(const Client&) = delete;

    // One thread calls these two. `connect` returns at once, and the client goes on trying until `disconnect`.
    void connect(const model::MqttSettings& settings);
    /// Lets the session say goodbye first. It takes 550 ms at most.
    void disconnect();

    /// Runs `job` while nothing else uses the session, after the jobs that were posted.
    void with_session(const std::function<void()>& job);
    /// Likewise, but later and on the client's thread, so that the caller never waits.
    void post(std::function<void()> job, Send send);
    /// The session has something new to publish.
    void wake(Send send);

    /// False when its thread has been stuck for longer than `patience`. An absent broker does not count.
    [[nodiscard]] bool is_responsive(model::Duration patience) const;

private:
    Will next_will() override;
    void on_connected(std::shared_ptr<Connection> connection, BrokerTerms terms) override;
    void on_disconnected() override;
    void on_message(const Incoming& message) override;
    void on_answer(Ticket ticket, const Answer& answer) override;

    void run();
    model::TimePoint send_round(bool has_news);
    /// Needs `session_mutex_`.
    void run_posted_jobs();

    std::string name_;
    Session& session_;
    model::BrokerStatistics& statistics_;

    std::mutex jobs_mutex_;
    std::condition_variable jobs_changed_;
    std::vector<std::function<void()>> jobs_;
    bool is_urgent_ = false;
    bool has_news_ = false;
    bool is_between_rounds_ = false;
    bool is_stopping_ = false;

    std::mutex session_mutex_;
    model::MqttSettings settings_;
    std::shared_ptr<Connection> connection_;
    std::optional<Outbox> outbox_;
    std::optional<model::TimePoint> flush_until_;
    bool has_said_goodbye_ = false;
    std::condition_variable goodbye_changed_;
    RefusalLog refusals_{name_};

    std::shared_ptr<Reconnector> reconnector_;
    std::optional<DetachableThread> reconnector_thread_;

    Pacer pacer_;
    model::TimePoint stall_check_at_ = model::never;
    std::atomic<model::TimePoint> busy_since_{};
    std::thread thread_{[this] { run(); }};
};

}  // namespace rtu2mqtt::mqtt
