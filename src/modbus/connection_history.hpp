#pragma once

#include "modbus/link_settings.hpp"

namespace rtu2mqtt::modbus {

/// What has passed over a connection, and from that, when it may take the next request. It has no I/O and no clock.
///
/// Some servers close after each reply. A request that crosses such a close is lost, and a write cannot be repeated.
/// So after the first reply on a connection, the peer is given a moment to close it.
class ConnectionHistory {
public:
    explicit ConnectionHistory(const LinkSettings& settings)
        : connect_delay_(settings.connect_delay), can_be_closed_(settings.is_stream()) {}

    void note_connected(TimePoint now);
    void note_waiting_request() { is_wanted_ = true; }
    void note_request() { ++requests_; }
    void note_reply(TimePoint now);
    void note_closed_by_peer(TimePoint now);

    [[nodiscard]] TimePoint ready_at() const { return ready_at_; }
    /// Whether the delay after connecting still runs.
    [[nodiscard]] bool is_too_new(TimePoint now) const { return requests_ == 0 && now < ready_at_; }

    /// Whether the last request was not the first, so that the peer may have been closing before it came.
    [[nodiscard]] bool was_reused() const { return requests_ > 1; }

    /// Whether a request has waited for this connection, and none has got onto it.
    [[nodiscard]] bool is_wanted_and_unused() const { return is_wanted_ && requests_ == 0; }

private:
    static constexpr Duration usual_time_to_close = std::chrono::milliseconds{50};
    /// A later close is for idleness.
    static constexpr Duration longest_time_to_close = std::chrono::seconds{1};

    Duration connect_delay_;
    bool can_be_closed_;
    Duration time_to_close_ = usual_time_to_close;

    bool is_wanted_ = false;
    std::uint64_t requests_ = 0;
    std::uint64_t replies_ = 0;
    TimePoint replied_at_{};
    TimePoint ready_at_{};
};

}  // namespace rtu2mqtt::modbus
