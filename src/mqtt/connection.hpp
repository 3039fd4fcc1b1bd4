#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/service_settings.hpp"
#include "mqtt/network.hpp"
#include "mqtt/packet.hpp"

namespace rtu2mqtt::mqtt {

enum class Protocol : std::uint8_t { mqtt_3_1_1, mqtt_5 };

struct ConnectFailure {
    enum class Kind : std::uint8_t {
        refused,      // the broker said no
        old_broker,   // it said that it does not speak this protocol
        no_answer,    // in time
        unexplained,  // anything from a closed port to a bad certificate
    };

    Kind kind = Kind::unexplained;
    std::string cause{};
};

/// One attempt to connect, and the connection if it succeeds. This is all that knows Paho.
class Connection {
public:
    /// Called on Paho's threads, under its lock: they must not call the connection, nor wait for anyone who does.
    struct Events {
        std::function<void(const Incoming&)> on_message;
        std::function<void(Ticket, const std::optional<std::string>& refusal)> on_answer;
        /// The attempt has been answered, or the connection has ended.
        std::function<void()> on_state;
    };

    /// Starts to connect. It may block for as long as a name look-up does.
    Connection(const model::MqttSettings& settings, const std::string& will_topic, Protocol protocol, Events events);
    ~Connection();
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    [[nodiscard]] bool is_accepted() const;
    /// Why the attempt failed or the connection ended; nothing while it has not.
    [[nodiscard]] std::optional<ConnectFailure> failure() const;

    /// Once it is accepted, and before anything is sent.
    BrokerTerms set_up(Socket socket);

    void send(std::vector<Packet> packets);
    /// Paho sometimes misses that it has been given something, and sleeps on it for a second unless it is given more.
    [[nodiscard]] bool may_have_stalled() const;

    /// Cuts the connection without a goodbye, so that the broker publishes the will.
    void abort(const std::string& cause);
    /// Says goodbye if it is still up, and frees all. It takes 100 ms or more.
    void close();

private:
    class Paho;
    std::unique_ptr<Paho> paho_;
};

}  // namespace rtu2mqtt::mqtt
