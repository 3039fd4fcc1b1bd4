#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "modbus/link_settings.hpp"
#include "modbus/request.hpp"

namespace rtu2mqtt::modbus {

/// A port or a connection, and the clock that its waits go by. One thread uses it; only `wake` is for others.
/// Any `Fault::link_lost` leaves it closed. A peer that closes its connection between requests does not: the link
/// counts as open, and connects again for the next request.
class Link {
public:
    virtual ~Link() = default;

    [[nodiscard]] virtual TimePoint now() const = 0;

    [[nodiscard]] virtual bool is_open() const = 0;

    /// Resolves the path or the host afresh. Takes two seconds at most, and `wake` ends it sooner.
    virtual tl::expected<void, Error> open() = 0;

    /// Waits until `until`, a `wake`, or stray bytes, which are discarded. Works on a closed link too.
    /// It looks at the port even when `until` has passed.
    virtual tl::expected<void, Error> idle(TimePoint until) = 0;

    /// When the last byte on the wire ended, ours or anyone's.
    [[nodiscard]] virtual TimePoint quiet_since() const = 0;

    /// For when a request is waiting. Connects again if need be, which is like `open`, and tells from when on the
    /// request may be sent. Until then, `idle` and ask again.
    virtual tl::expected<TimePoint, Error> prepare() { return TimePoint::min(); }

    /// How many bytes have been heard in all that were no reply to the request last sent.
    [[nodiscard]] virtual std::uint64_t stray_bytes() const = 0;

    /// Sends at once and forgets all that was received before: keeping the pause is the caller's job.
    virtual tl::expected<void, Error> send(const Request& request) = 0;

    /// Waits for a reply to the request last sent, passing over noise and frames that cannot be one.
    /// A reply that has begun by `deadline` is given the time to finish. Gives nothing when woken, or at
    /// `wake_at`: call again. After a reply it may be called again, to listen for a second one.
    /// If the peer's close has crossed the request, it is sent once more on a new connection, unless it is a write.
    virtual std::optional<Outcome> receive(TimePoint deadline, TimePoint wake_at = TimePoint::max()) = 0;

    /// Ends the current wait, or the next one.
    virtual void wake() = 0;
};

/// Takes one line for each frame: its direction, timing, bytes and meaning, with secrets masked.
using Tracer = std::function<void(const std::string& line)>;

/// The link is closed at first.
std::unique_ptr<Link> make_link(const LinkSettings& settings, Tracer tracer = {});

}  // namespace rtu2mqtt::modbus
