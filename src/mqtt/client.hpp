#pragma once

#include <memory>
#include <optional>
#include <string>

#include "mqtt/background.hpp"
#include "mqtt/connection.hpp"

namespace rtu2mqtt::mqtt {

/// Keeps a connection to the broker up, on a thread of its own.
class Client {
public:
    /// Called one at a time, from several threads. It must not call the connection there.
    class Listener {
    public:
        virtual ~Listener() = default;
        virtual void on_connected(std::shared_ptr<Connection> connection, BrokerTerms terms) = 0;
        virtual void on_disconnected() = 0;
        virtual void on_message(const Incoming& message) = 0;
        virtual void on_answer(Ticket ticket, const std::optional<std::string>& refusal) = 0;
    };

    Client(model::MqttSettings settings, std::string will_topic, Listener& listener);
    ~Client();
    Client(const Client&) = delete;
    Client& operator=(const Client&) = delete;

    /// Starts to disconnect. Once it returns, the listener is not called again.
    void stop();
    void wait_until(model::TimePoint deadline) { thread_.wait_until(deadline); }

private:
    class Dialer;
    std::shared_ptr<Dialer> dialer_;
    Background thread_;
};

}  // namespace rtu2mqtt::mqtt
