#include "modbus/link.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "modbus/connection_history.hpp"
#include "modbus/echo_filter.hpp"
#include "modbus/framer.hpp"
#include "modbus/port.hpp"
#include "modbus/trace.hpp"

namespace rtu2mqtt::modbus {
namespace {

/// The longest that bytes of one frame are held back: by a USB adapter's 16 ms timer, a UART's FIFO, or a network.
Duration burst_gap(const LinkSettings& settings) {
    return std::chrono::milliseconds{settings.is_serial() ? 40 : 100} + 16 * WireTiming{settings}.character();
}

constexpr Duration pause_after_wake = std::chrono::milliseconds{1};

class WireLink final : public Link {
public:
    WireLink(const LinkSettings& settings, Tracer tracer)
        : settings_(settings),
          timing_(settings),
          burst_gap_(burst_gap(settings)),
          port_(settings.is_serial() ? make_serial_port(settings) : make_network_port(settings)),
          framer_(make_framer(settings.protocol)),
          echo_(settings.echo),
          history_(settings),
          trace_(settings.protocol, std::move(tracer)) {
        if (!trace_) return;
        framer_->observe([this](ByteView bytes, std::string_view meaning, bool is_reply) {
            trace_.heard(now(), bytes, meaning, is_reply);
        });
    }

    [[nodiscard]] TimePoint now() const override { return std::chrono::steady_clock::now(); }
    [[nodiscard]] bool is_open() const override { return is_open_; }
    [[nodiscard]] TimePoint quiet_since() const override { return quiet_since_; }
    [[nodiscard]] std::uint64_t stray_bytes() const override { return framer_->stray_bytes(); }
    void wake() override { waker_.wake(); }

    tl::expected<void, Error> open() override {
        sharpen_timers();
        close();
        echo_.reopened();
        auto opened = connect();
        is_open_ = opened.has_value();
        return opened;
    }

    tl::expected<void, Error> idle(TimePoint until) override {
        const Events events = wait(until);
        if (events.woken) waker_.clear();
        if (events.port == 0) return {};
        return read(events.port).map([this](ByteView bytes) { framer_->discard(bytes); });
    }

    tl::expected<TimePoint, Error> prepare() override {
        if (!settings_.is_stream()) return history_.ready_at();
        if (auto drained = drain(); !drained) return tl::make_unexpected(drained.error());
        // The request is to fail in `send`, so that its device is seen not to answer.
        if (is_turned_away()) return TimePoint::min();
        return reconnect().map([this] { return is_connected() ? history_.ready_at() : now() + pause_after_wake; });
    }

    tl::expected<void, Error> send(const Request& request) override {
        if (!is_open()) return lose("it is not open");
        if (request_size(request) > longest_message)
            return fail(Fault::malformed, "the request is too long for a frame");
        request_ = request;
        stage_ = Stage::unsent;
        return transmit();
    }

    std::optional<Outcome> receive(TimePoint deadline, TimePoint wake_at) override {
        if (!is_open()) return Outcome{lose("it is not open")};
        if (stage_ == Stage::unsent) return catch_up(deadline, wake_at);
        if (auto outcome = framer_->take(Silence::none)) return conclude(std::move(*outcome));
        while (is_connected()) {
            const TimePoint silent_at = quiet_since_ + burst_gap_;
            const TimePoint until = std::min(patience(deadline), wake_at);
            const Events events = wait(has_burst_ended_ ? until : std::min(until, silent_at));
            if (auto outcome = listen(events.port)) return conclude(std::move(*outcome));
            if (!is_connected()) break;
            if (now() >= patience(deadline)) return conclude(give_up());
            if (events.woken) waker_.clear();
            if (events.woken || now() >= wake_at) return std::nullopt;
        }
        return after_peer_closed(deadline, wake_at);
    }

private:
    /// Of the last request.
    enum class Stage : std::uint8_t { unsent, awaited, over };

    struct Events {
        int port = 0;
        bool woken = false;
    };

    [[nodiscard]] Events wait(TimePoint until) const {
        std::array watched{pollfd{port_->descriptor(), POLLIN, 0}, pollfd{waker_.descriptor(), POLLIN, 0}};
        wait_for_events(watched, until);
        return {.port = watched[0].revents, .woken = watched[1].revents != 0};
    }

    [[nodiscard]] bool is_connected() const { return port_->descriptor() >= 0; }

    /// Connecting again to a peer that closes before it has been asked anything would never end.
    [[nodiscard]] bool is_turned_away() const { return !is_connected() && history_.is_wanted_and_unused(); }

    tl::expected<void, Error> connect() {
        framer_->reset();
        return port_->open(waker_).map([this] {
            // A frame may be passing just now.
            quiet_since_ = now();
            history_.note_connected(now());
        });
    }

    /// Replaces a connection that the peer has closed. When woken, it leaves that for the next call.
    tl::expected<void, Error> reconnect() {
        if (!is_open()) return lose("it is not open");
        if (is_turned_away()) return lose("the other end closed the connection");
        auto connected = is_connected() ? tl::expected<void, Error>{} : connect();
        if (connected) history_.note_waiting_request();
        if (connected || connected.error().obstacle == Obstacle::woken) return {};
        close();
        return connected;
    }

    /// Puts the request on the wire, unless a new connection is not ready for it yet.
    tl::expected<void, Error> transmit() {
        if (auto ready = drain().and_then([this] { return reconnect(); }); !ready) return ready;
        if (!is_connected() || history_.is_too_new(now())) return {};

        // Frames that nobody asked for usually have the number 0.
        if (++transaction_ == 0) ++transaction_;
        encode_request(request_, message_);
        encode_frame(settings_.protocol, message_, transaction_, frame_);
        const TimePoint start = now();
        if (auto written = port_->write(frame_); !written) return lose(written.error());
        stage_ = Stage::awaited;
        history_.note_request();
        quiet_since_ = start + timing_.request_time(request_);
        has_burst_ended_ = true;
        framer_->expect(request_, transaction_);
        echo_.expect(request_, frame_);
        if (trace_) trace_.sent(start, request_, frame_);
        return {};
    }

    /// `receive`, for a request that still has to go out on a new connection.
    std::optional<Outcome> catch_up(TimePoint deadline, TimePoint wake_at) {
        if (is_connected()) {
            if (auto idled = idle(std::min({history_.ready_at(), deadline, wake_at})); !idled) {
                return Outcome{tl::make_unexpected(idled.error())};
            }
        }
        if (now() >= deadline) {
            stage_ = Stage::over;
            return Outcome{
                fail(Fault::timeout, "the other end closed the connection, and the new one is not ready yet")};
        }
        if (auto sent = transmit(); !sent) return Outcome{tl::make_unexpected(sent.error())};
        return stage_ == Stage::unsent ? std::nullopt : receive(deadline, wake_at);
    }

    std::optional<Outcome> after_peer_closed(TimePoint deadline, TimePoint wake_at) {
        framer_->feed(echo_.release());
        if (auto outcome = framer_->take(Silence::final)) return conclude(std::move(*outcome));
        if (stage_ == Stage::over) return conclude(give_up());
        // A write may have been carried out. And a peer that drops a new connection is not merely tidying up.
        if (is_write(request_.function) || !history_.was_reused()) {
            return Outcome{lose("the other end closed the connection")};
        }
        stage_ = Stage::unsent;
        return catch_up(deadline, wake_at);
    }

    /// What has come, if anything; valid until the next call. A peer's close only ends the connection.
    tl::expected<ByteView, Error> read(int events) {
        if (!is_connected()) return ByteView{};
        const ssize_t count = ::read(port_->descriptor(), chunk_.data(), chunk_.size());
        if (count > 0) {
            quiet_since_ = now();
            return ByteView{chunk_}.first(static_cast<std::size_t>(count));
        }
        if (settings_.is_stream() && (count == 0 || errno == ECONNRESET || errno == EPIPE)) {
            port_->close();
            history_.note_closed_by_peer(now());
            return ByteView{};
        }
        if (count < 0 && errno != EAGAIN && errno != EINTR) return lose(system_message(errno));
        if (settings_.is_serial() && (count == 0 || (events & (POLLHUP | POLLERR | POLLNVAL)) != 0)) {
            return lose("the port is gone; the adapter may have been unplugged");
        }
        return ByteView{};
    }

    /// Empties the kernel's buffer, in bounded time even if it is filled as fast.
    tl::expected<void, Error> drain() {
        for (int reads = 0; reads < 64; ++reads) {
            const auto bytes = read(0);
            if (!bytes) return tl::make_unexpected(bytes.error());
            if (bytes->empty()) break;
            framer_->discard(*bytes);
        }
        return {};
    }

    /// Tells the framer what the last wait brought: bytes, or silence.
    std::optional<Outcome> listen(int events) {
        if (events != 0) {
            const auto bytes = read(events);
            if (!bytes) return Outcome{tl::make_unexpected(bytes.error())};
            has_burst_ended_ = false;
            framer_->feed(echo_.pass(*bytes));
            return framer_->take(Silence::none);
        }
        if (has_burst_ended_ || now() < quiet_since_ + burst_gap_) return std::nullopt;
        has_burst_ended_ = true;
        framer_->feed(echo_.release());
        return framer_->take(Silence::burst_gap);
    }

    /// The deadline, put off while a reply keeps coming, though not for ever.
    [[nodiscard]] TimePoint patience(TimePoint deadline) const {
        if (has_burst_ended_ || !(framer_->reply_begun() || echo_.is_holding())) return deadline;
        const TimePoint silent_at = quiet_since_ + burst_gap_;
        if (silent_at <= deadline) return deadline;
        return std::min(silent_at, deadline + 2 * timing_.reply_time(framer_->request()) + std::chrono::seconds{1});
    }

    Outcome give_up() {
        if (now() >= quiet_since_ + burst_gap_) {
            framer_->feed(echo_.release());
            if (auto outcome = framer_->take(Silence::final)) return std::move(*outcome);
        }
        std::string reason = framer_->why_no_reply();
        if (trace_) trace_.heard(now(), {}, reason, false);
        return tl::make_unexpected(
            Error{.fault = Fault::timeout, .reason = std::move(reason), .overheard = framer_->overheard()});
    }

    Outcome conclude(Outcome outcome) {
        const bool was_awaited = std::exchange(stage_, Stage::over) == Stage::awaited;
        if (!outcome && outcome.error().fault == Fault::link_lost) {
            close();
            return outcome;
        }
        const bool is_reply = outcome || outcome.error().fault != Fault::timeout;
        if (was_awaited && is_reply) history_.note_reply(now());
        return echo_.conclude(std::move(outcome));
    }

    void close() {
        port_->close();
        is_open_ = false;
    }

    /// Closes at once: while its descriptor is open, an adapter that is plugged back in gets another name.
    tl::unexpected<Error> lose(std::string_view why) {
        close();
        const std::string name =
            settings_.is_serial() ? settings_.port : fmt::format("{} port {}", settings_.host, settings_.tcp_port);
        return fail(Fault::link_lost, fmt::format("lost {}: {}", name, why));
    }

    LinkSettings settings_;
    WireTiming timing_;
    Duration burst_gap_;
    Waker waker_;
    std::unique_ptr<Port> port_;
    std::unique_ptr<Framer> framer_;
    EchoFilter echo_;
    ConnectionHistory history_;
    Trace trace_;

    bool is_open_ = false;
    Stage stage_ = Stage::over;
    Request request_;
    TimePoint quiet_since_{};
    /// Whether the framer has been told of the silence after the last byte.
    bool has_burst_ended_ = true;
    std::uint16_t transaction_ = 0;
    Bytes message_;
    Bytes frame_;
    std::array<std::uint8_t, 1024> chunk_{};
};

}  // namespace

std::unique_ptr<Link> make_link(const LinkSettings& settings, Tracer tracer) {
    return std::make_unique<WireLink>(settings, std::move(tracer));
}

}  // namespace rtu2mqtt::modbus
