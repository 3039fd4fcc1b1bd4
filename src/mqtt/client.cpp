#include "mqtt/client.hpp"

#include <pthread.h>

#include <algorithm>
#include <chrono>
#include <utility>

namespace rtu2mqtt::mqtt {
namespace {

// The stages of disconnecting, each counted from its start.
constexpr std::chrono::milliseconds flushed_within{150};
constexpr std::chrono::milliseconds goodbye_within{350};
constexpr std::chrono::milliseconds closed_within{550};

model::TimePoint steady_now() { return std::chrono::steady_clock::now(); }

}  // namespace

Client::Client(std::string name, Session& session, model::BrokerStatistics& statistics)
    : name_{std::move(name)}, session_{session}, statistics_{statistics} {}

Client::~Client() {
    disconnect();
    std::unique_lock lock{jobs_mutex_};
    is_stopping_ = is_urgent_ = true;
    lock.unlock();
    jobs_changed_.notify_one();
    thread_.join();
}

void Client::connect(const model::MqttSettings& settings) {
    with_session([&] {
        settings_ = settings;
        flush_until_.reset();
        refusals_ = RefusalLog{name_};
    });
    reconnector_ = std::make_shared<Reconnector>(name_, settings, static_cast<Listener&>(*this));
    reconnector_thread_.emplace("mqtt-connect", [reconnector = reconnector_] { reconnector->run(); });
}

void Client::disconnect() {
    if (!reconnector_) return;
    const auto started_at = steady_now();
    with_session([&] { flush_until_ = started_at + flushed_within; });

    std::unique_lock lock{session_mutex_};
    const bool is_done = goodbye_changed_.wait_until(lock, started_at + goodbye_within,
                                                     [&] { return !connection_ || has_said_goodbye_; });
    const auto connection = connection_;
    lock.unlock();
    // The will must then say what we could not.
    if (!is_done) connection->abort("it did not acknowledge the bridge's last messages in time");

    std::exchange(reconnector_, nullptr)->stop();
    on_disconnected();
    reconnector_thread_->wait_until(started_at + closed_within);
}

void Client::with_session(const std::function<void()>& job) {
    const std::scoped_lock lock{session_mutex_};
    run_posted_jobs();
    job();
    wake(Send::at_once);
}

void Client::post(std::function<void()> job, Send send) {
    std::unique_lock lock{jobs_mutex_};
    jobs_.push_back(std::move(job));
    lock.unlock();
    wake(send);
}

void Client::wake(Send send) {
    std::unique_lock lock{jobs_mutex_};
    is_urgent_ |= send == Send::at_once;
    has_news_ |= send == Send::with_next_round;
    const bool wakes = is_urgent_ || !is_between_rounds_;
    lock.unlock();
    if (wakes) jobs_changed_.notify_one();
}

void Client::run_posted_jobs() {
    std::unique_lock lock{jobs_mutex_};
    const auto jobs = std::exchange(jobs_, {});
    lock.unlock();
    for (const auto& job : jobs) job();
}

bool Client::is_responsive(model::Duration patience) const {
    const model::TimePoint since = busy_since_;
    return since == model::TimePoint{} || steady_now() - since <= patience;
}

Will Client::next_will() {
    const std::scoped_lock lock{session_mutex_};
    return session_.next_will();
}

void Client::on_connected(std::shared_ptr<Connection> connection, BrokerTerms terms) {
    ++statistics_.connects;
    statistics_.connected = true;
    with_session([&] {
        connection_ = std::move(connection);
        has_said_goodbye_ = false;
        refusals_.on_connected(terms, steady_now());
        const auto on_refusal = [this](const std::string& topic, const std::string& cause) {
            refusals_.on_refusal(topic, cause, steady_now());
        };
        session_.on_connected(outbox_.emplace(settings_.base_topic + "/probe", terms, steady_now(), on_refusal));
    });
}

void Client::on_disconnected() {
    statistics_.connected = false;
    with_session([&] {
        if (std::exchange(connection_, nullptr)) session_.on_disconnected();
        outbox_.reset();
    });
    goodbye_changed_.notify_one();
}

void Client::on_message(const Incoming& message) {
    const std::scoped_lock lock{session_mutex_};
    const auto now = steady_now();
    outbox_->on_message(message, now);
    if (session_.on_message(message, now)) wake(Send::with_next_round);
}

void Client::on_answer(Ticket ticket, const Answer& answer) {
    const std::scoped_lock lock{session_mutex_};
    const bool was_waiting = !outbox_->has_spare_room() || flush_until_ || outbox_->is_hanging_up();
    const Verdict verdict = outbox_->on_answer(ticket, answer, steady_now());
    if (session_.on_answer(ticket, verdict) || was_waiting) wake(Send::at_once);
}

void Client::run() {
    pthread_setname_np(pthread_self(), "mqtt");
    for (auto deadline = model::never;;) {
        std::unique_lock lock{jobs_mutex_};
        if (steady_now() < pacer_.next_round()) {
            is_between_rounds_ = true;
            jobs_changed_.wait_until(lock, std::min(deadline, pacer_.next_round()), [&] { return is_urgent_; });
            is_between_rounds_ = false;
        }
        deadline = std::min({deadline, stall_check_at_, steady_now() + std::chrono::hours{1}});
        jobs_changed_.wait_until(lock, deadline, [&] { return is_urgent_ || has_news_; });
        if (is_stopping_) return;
        is_urgent_ = false;
        const bool has_news = std::exchange(has_news_, false);
        lock.unlock();

        busy_since_ = steady_now();
        deadline = send_round(has_news);
        busy_since_ = model::TimePoint{};
    }
}

/// Returns the latest time for the next round.
model::TimePoint Client::send_round(bool has_news) {
    std::unique_lock lock{session_mutex_};
    run_posted_jobs();
    const auto now = steady_now();
    const auto connection = connection_;
    auto deadline = model::never;
    if (connection && !flush_until_) {
        deadline = session_.publish(now);
    } else if (connection) {
        deadline = now + std::chrono::milliseconds{10};
        has_said_goodbye_ =
            session_.say_goodbye(now, now >= *flush_until_) && outbox_->is_all_answered() && !outbox_->is_hanging_up();
        goodbye_changed_.notify_one();
    }
    auto packets = connection ? outbox_->take(now) : std::vector<Packet>{};
    if (!packets.empty()) {
        stall_check_at_ = now + stall_check_after;
    } else if (now >= stall_check_at_) {
        stall_check_at_ = model::never;
        if (connection && connection->has_unfinished()) {
            outbox_->probe();
            packets = outbox_->take(now);
        }
    }
    if (has_news && now >= pacer_.next_round()) pacer_.count_round(now, packets.size());
    if (!connection) return deadline;

    const auto keep_alive = std::max<model::Duration>(settings_.keep_alive, std::chrono::seconds{1});
    const bool is_ignored = outbox_->is_ignored(now, keep_alive * 3 / 2);
    const bool hangs_up = outbox_->is_hanging_up() && outbox_->is_all_answered();
    deadline = std::min(deadline, outbox_->next_probe());
    // Paho calls us under a lock of its own, so it must not be called under ours.
    lock.unlock();

    statistics_.published +=
        static_cast<std::uint64_t>(std::ranges::count(packets, Packet::Kind::publish, &Packet::kind));
    connection->send(std::move(packets));
    if (hangs_up) connection->hang_up();
    if (is_ignored) connection->abort("it has stopped answering");
    return deadline;
}

}  // namespace rtu2mqtt::mqtt
