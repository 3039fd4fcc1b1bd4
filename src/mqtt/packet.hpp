#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace rtu2mqtt::mqtt {

/// Pairs a packet with the broker's answer. 0 for a packet that gets none.
using Ticket = std::uint32_t;

struct Packet {
    enum class Kind : std::uint8_t {
        publish,             // at QoS 1 when it has a ticket, or else QoS 0
        subscribe,           // only what was retained earlier arrives marked as retained
        subscribe_commands,  // whatever was published retained arrives marked so, where the broker can do that
        unsubscribe
    };

    Kind kind = Kind::publish;
    std::string topic{};
    std::string payload{};
    bool retain = false;
    Ticket ticket = 0;
};

/// What the broker publishes, at QoS 1, when the connection ends without a goodbye.
struct Will {
    std::string topic{};
    std::string payload{};
    bool retain = false;
};

struct Incoming {
    std::string_view topic{};
    std::string_view payload{};
    bool retained = false;
    bool redelivered = false;
};

/// What the broker offers on this connection.
struct BrokerTerms {
    /// MQTT 5: a live message still shows that it was published retained.
    bool shows_retain = true;
    /// QoS 1 messages that may await their answer at one time.
    std::size_t window = 19;
};

}  // namespace rtu2mqtt::mqtt
