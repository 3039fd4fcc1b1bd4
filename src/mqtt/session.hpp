#pragma once

#include "model/time.hpp"
#include "mqtt/outbox.hpp"

namespace rtu2mqtt::mqtt {

/// What an output says to a broker, and what it makes of the broker's messages. It has no I/O, threads or clock:
/// a Client drives it, or a test's fake broker. It is called one call at a time.
class Session {
public:
    virtual ~Session() = default;

    /// Is called before each attempt to connect.
    virtual Will next_will() = 0;
    /// The outbox takes all that the session sends, and lives until `on_disconnected`.
    virtual void on_connected(Outbox& outbox) = 0;
    virtual void on_disconnected() = 0;

    // The rest are called only while connected.

    // These two return true when there is now something to publish.
    virtual bool on_message(const Incoming& message, model::TimePoint now) = 0;
    virtual bool on_answer(Ticket ticket, Verdict verdict) = 0;

    /// Fills the outbox as far as it has room. Returns when to call again if nothing else happens.
    virtual model::TimePoint publish(model::TimePoint now) = 0;
    /// Is called instead of `publish` before the connection is closed, until it returns true. It sends what is waiting,
    /// unless it is out of time, and then what the will would have said.
    virtual bool say_goodbye(model::TimePoint now, bool is_out_of_time) = 0;
};

}  // namespace rtu2mqtt::mqtt
