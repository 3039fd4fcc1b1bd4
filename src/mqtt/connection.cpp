#include "mqtt/connection.hpp"

#include <mqtt/async_client.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <iterator>
#include <mutex>
#include <set>
#include <utility>

#include "mqtt/paho_conversions.hpp"

namespace rtu2mqtt::mqtt {
namespace {

// Paho's own limit throws even while connected. The Outbox is what bounds the queue.
constexpr int paho_queue_limit = 1 << 20;

class ActionListener : public paho::iaction_listener {
public:
    using Handler = std::function<void(const paho::token&, bool succeeded)>;
    explicit ActionListener(Handler handler) : handler_{std::move(handler)} {}

private:
    void on_success(const paho::token& token) override { handler_(token, true); }
    void on_failure(const paho::token& token) override { handler_(token, false); }

    Handler handler_;
};

void* as_context(Ticket ticket) { return std::bit_cast<void*>(std::uintptr_t{ticket}); }

Ticket ticket_of(const paho::token& token) {
    return static_cast<Ticket>(std::bit_cast<std::uintptr_t>(token.get_user_context()));
}

/// Needs `paho_clients_mutex`. Never destroyed, since a thread that hangs may outlive `main`.
std::set<paho::async_client*>& paho_clients() {
    static auto* const clients = new std::set<paho::async_client*>;
    return *clients;
}

class PahoConnection final : public Connection {
public:
    PahoConnection(Protocol protocol, Events events)
        : version_{protocol == Protocol::mqtt_5 ? MQTTVERSION_5 : MQTTVERSION_3_1_1}, events_{std::move(events)} {}
    ~PahoConnection() override { close(); }
    PahoConnection(const PahoConnection&) = delete;
    PahoConnection& operator=(const PahoConnection&) = delete;

    // Each attempt gets a new client, because an old one would send what it still had queued. Paho C before 1.3.14 does
    // not free those topics and payloads, and has no call that would. The Outbox bounds how much that is.
    void connect(const model::MqttSettings& settings, const Will& will) try {
        const std::scoped_lock lock{paho_clients_mutex};
        client_ = std::make_unique<paho::async_client>(paho_uri(settings), settings.client_id,
                                                       paho::create_options{version_, paho_queue_limit});
        paho_clients().insert(client_.get());
        client_->set_connection_lost_handler(
            [this](const std::string&) { end({.cause = "the connection was closed"}); });
        client_->set_disconnected_handler([this](const paho::properties&, paho::ReasonCode code) {
            end({.cause = "it ended the connection: " + reason_text(code)});
        });
        client_->set_message_callback(
            [this](const paho::const_message_ptr& message) { events_.on_message(incoming_of(*message)); });
        connect_token_ = client_->connect(connect_options(settings, will, version_), nullptr, on_connect_);
    } catch (const paho::exception& error) {
        end({ConnectFailure::Kind::refused, error.what()});
    }

    void set_up(Socket socket) override {
        socket_ = std::move(socket);
        socket_.send_without_delay();
        // In MQTT 3.1.1 a broker cannot tell its limits, and the usual ones are assumed.
        terms_ = version_ == MQTTVERSION_5 ? terms_of(connect_token_->get_connect_response())
                                           : BrokerTerms{.shows_retain = false};
    }

    [[nodiscard]] BrokerTerms terms() const override { return terms_; }

    /// See `shortest_batch` for why Paho's thread publishes most of the packets.
    void send(std::vector<Packet> packets) override try {
        const std::scoped_lock client_lock{client_mutex_};
        if (!client_ || packets.empty()) return;
        std::unique_lock lock{batch_mutex_};
        if (has_batch_) {
            std::ranges::move(packets, std::back_inserter(batch_));
            lock.unlock();
            client_->unsubscribe(wake_up_filter);
        } else if (packets.size() >= shortest_batch && packets.front().ticket == 0) {
            has_batch_ = true;
            std::move(packets.begin() + 1, packets.end(), std::back_inserter(batch_));
            lock.unlock();
            client_->publish(message_of(packets.front(), version_), nullptr, on_first_written_);
        } else {
            lock.unlock();
            submit(*client_, packets);
        }
    } catch (const paho::exception& error) {
        abort_after(error);
    }

    void abort(const std::string& cause) override {
        end({.cause = cause});
        socket_.shut_down();
    }

    void hang_up() override {
        is_hanging_up_ = true;
        socket_.shut_down();
        end({});
    }

    void close() override {
        std::unique_lock lock{client_mutex_};
        auto client = std::move(client_);
        lock.unlock();
        if (!client) return;
        const std::scoped_lock clients_lock{paho_clients_mutex};
        paho_clients().erase(client.get());
        client.reset();
    }

    [[nodiscard]] bool is_accepted() const override { return accepted_; }
    [[nodiscard]] bool has_unfinished() const override { return has_batch_ || unfinished_ > 0; }

    [[nodiscard]] std::optional<ConnectFailure> failure() const override {
        const std::scoped_lock lock{failure_mutex_};
        return failure_;
    }

private:
    void end(ConnectFailure failure) {
        std::unique_lock lock{failure_mutex_};
        if (failure_) return;
        failure_ = is_hanging_up_ ? ConnectFailure{ConnectFailure::Kind::intended} : std::move(failure);
        lock.unlock();
        events_.on_state();
    }

    void abort_after(const paho::exception& error) {
        abort(error.get_return_code() == MQTTASYNC_DISCONNECTED ? "the connection was closed" : error.what());
    }

    void submit_batch(paho::iasync_client& client) try {
        while (true) {
            std::unique_lock lock{batch_mutex_};
            auto packets = std::exchange(batch_, {});
            has_batch_ = !packets.empty();
            if (packets.empty()) return;
            lock.unlock();
            submit(client, packets);
        }
    } catch (const paho::exception& error) {
        abort_after(error);
    }

    /// Of the QoS 0 messages, only the last is watched until it has been written.
    void submit(paho::iasync_client& client, std::vector<Packet>& packets) {
        const auto last = std::ranges::find(packets.rbegin(), packets.rend(), Ticket{0}, &Packet::ticket);
        for (auto& packet : packets) {
            if (packet.ticket != 0) {
                submit_answerable(client, packet);
            } else if (&packet != &*last) {
                client.publish(message_of(packet, version_));
            } else {
                ++unfinished_;
                client.publish(message_of(packet, version_), nullptr, on_last_written_);
            }
        }
    }

    void submit_answerable(paho::iasync_client& client, Packet& packet) {
        ++unfinished_;
        auto* context = as_context(packet.ticket);
        if (packet.kind == Packet::Kind::publish) {
            client.publish(message_of(packet, version_), context, on_answer_);
        } else if (packet.kind == Packet::Kind::unsubscribe) {
            client.unsubscribe(packet.topic, context, on_answer_);
        } else {
            // One filter a call, since several crash Paho.
            const bool keeps_flag = packet.kind == Packet::Kind::subscribe_commands;
            // No Local spares a wide filter the echo of every state. On a single topic it would hide our own will.
            const bool no_local = packet.topic.find('+') != std::string::npos;
            client.subscribe(packet.topic, packet.subscription_qos, context, on_answer_,
                             paho::subscribe_options{no_local, keeps_flag});
        }
    }

    void on_connect(const paho::token& token, bool succeeded) {
        if (succeeded) {
            accepted_ = true;
            events_.on_state();
        } else {
            end(connect_failure(token.get_return_code()));
        }
    }

    void on_answer(const paho::token& token, bool succeeded) {
        const Ticket ticket = ticket_of(token);
        --unfinished_;
        const int code =
            version_ == MQTTVERSION_5 ? static_cast<int>(token.get_reason_code()) : token.get_return_code();
        // Any other failure is the end of the connection, which is no answer.
        if (succeeded) {
            events_.on_answer(ticket, {});
        } else if (code >= MQTTREASONCODE_UNSPECIFIED_ERROR) {
            events_.on_answer(ticket, {verdict_of_refusal(code), reason_text(code)});
        }
    }

    int version_;
    Events events_;
    /// A duplicate, so that its number cannot go to another file when Paho closes its own.
    Socket socket_;
    BrokerTerms terms_;
    std::atomic<bool> accepted_ = false;
    std::atomic<bool> is_hanging_up_ = false;
    mutable std::mutex failure_mutex_;
    std::optional<ConnectFailure> failure_;

    std::mutex batch_mutex_;
    std::vector<Packet> batch_;
    std::atomic<bool> has_batch_ = false;
    /// Batches that are not written yet, and packets that are not answered.
    std::atomic<int> unfinished_ = 0;

    ActionListener on_connect_{[this](const paho::token& token, bool succeeded) { on_connect(token, succeeded); }};
    ActionListener on_answer_{[this](const paho::token& token, bool succeeded) { on_answer(token, succeeded); }};
    ActionListener on_last_written_{[this](const paho::token&, bool) { --unfinished_; }};
    ActionListener on_first_written_{[this](const paho::token& token, bool succeeded) {
        if (succeeded) submit_batch(*token.get_client());
    }};
    paho::token_ptr connect_token_;
    std::mutex client_mutex_;
    std::unique_ptr<paho::async_client> client_;
};

}  // namespace

std::shared_ptr<Connection> Connection::open(const model::MqttSettings& settings, const Will& will, Protocol protocol,
                                             Events events) {
    auto connection = std::make_shared<PahoConnection>(protocol, std::move(events));
    connection->connect(settings, will);
    return connection;
}

void Connection::wake_paho() try {
    const std::scoped_lock lock{paho_clients_mutex};
    for (paho::async_client* client : paho_clients()) {
        if (client->is_connected()) client->unsubscribe(wake_up_filter);
    }
} catch (const paho::exception&) {
    return;  // That connection has just ended, which wakes Paho too.
}

}  // namespace rtu2mqtt::mqtt
