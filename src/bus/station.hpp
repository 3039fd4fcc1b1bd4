#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bus/agenda.hpp"
#include "bus/reply_ledger.hpp"
#include "modbus/link_settings.hpp"
#include "model/statistics.hpp"

namespace rtu2mqtt::bus {

/// What a line's requests cost, before any device has had its say.
struct WireCosts {
    modbus::WireTiming timing;
    /// Before each request: the protocol's pause, or a device's longer silence.
    Duration pause{};

    /// The request and its reply.
    [[nodiscard]] Duration frames(const modbus::Request& request) const {
        return timing.request_time(request) + timing.reply_time(request);
    }

    /// From the start of the pause to the end of the reply, for a device that answers `turnaround` after the request.
    [[nodiscard]] Duration of(const modbus::Request& request, Duration turnaround) const {
        return pause + frames(request) + turnaround;
    }

    /// For a device that has not answered yet.
    [[nodiscard]] Duration assumed_turnaround() const { return timing.pause() + std::chrono::milliseconds{5}; }
};

/// One device as its line sees it: how fast it answers, whether it does, and whether its answers can be trusted.
class Station {
public:
    struct Setup {
        modbus::UnitId unit{};
        Duration timeout{};
        /// Harmless reads, of several lengths if possible. Without any, the station is never thought offline.
        std::vector<modbus::Request> probes{};
        /// Called when it goes offline or comes back. It must not send anything.
        std::function<void()> on_change{};
    };

    Station(Setup setup, const WireCosts& wire, model::DeviceStatistics& statistics);

    [[nodiscard]] modbus::UnitId unit() const { return setup_.unit; }
    [[nodiscard]] Duration timeout() const { return setup_.timeout; }
    [[nodiscard]] Duration turnaround() const { return turnaround_; }
    [[nodiscard]] Duration cost(const modbus::Request& request) const { return wire_.of(request, turnaround_); }

    [[nodiscard]] bool is_offline() const { return health_ == Health::offline; }
    [[nodiscard]] bool has_answered() const { return has_answered_; }
    [[nodiscard]] const std::string& last_failure() const { return last_failure_; }
    /// Until when a late reply may still come.
    [[nodiscard]] TimePoint owes_until() const { return ledger_.settled_at(); }

    /// Polls wait while they are held. A station that is left alone is not probed either.
    bool polls_held = false;
    bool left_alone = false;
    /// An urgent request is held up by the command under way, which so must not wait for the station to get in step.
    bool expects_urgent = false;

    // For the scheduler.

    /// From when on ordinary requests may go; `never` while that takes a probe.
    [[nodiscard]] TimePoint in_step_at() const;
    [[nodiscard]] bool needs_probe() const { return health_ != Health::answering; }
    /// For one that is offline: a probe before this time could not be told from a late reply, and would prove nothing.
    [[nodiscard]] TimePoint worth_probing_at() const { return probes_differ_ ? TimePoint::min() : owes_until(); }
    const modbus::Request& next_probe(TimePoint now) { return ledger_.choose_probe(setup_.probes, now); }
    /// When the last request that it failed ended; `TimePoint::min()` when it deserves a probe at once.
    [[nodiscard]] TimePoint failed_at() const { return failed_at_; }

    // For the line.

    Doubt doubt_about(const modbus::Request& request, const modbus::Outcome& outcome, bool is_confirmation,
                      TimePoint now);

    /// How long after one answer a second can be expected.
    [[nodiscard]] Duration listening_time(const modbus::Request& request) const;

    /// Takes note of an exchange, and turns an answer that may be another request's into an error.
    modbus::Outcome judge(const modbus::Request& request, modbus::Outcome outcome, TimePoint sent, TimePoint now);

    /// From now on the line is ours.
    void note_takeover(TimePoint now);

    /// Whether an answer may be to the last request of whoever had the line before.
    bool may_be_inherited(const modbus::Request& request, const modbus::Outcome& outcome, TimePoint sent,
                          TimePoint now);

    void note_double() { ledger_.note_double(); }
    void note_link_down(const std::string& reason);
    void note_link_up() { failed_at_ = TimePoint::min(); }

private:
    enum class Health : std::uint8_t { answering, doubtful, offline };

    void count(const modbus::Outcome& outcome, Duration took);
    void note_answer(bool trusted);
    void note_failure(const modbus::Error& error, TimePoint now);
    void become(Health health);

    Setup setup_;
    const WireCosts& wire_;
    model::DeviceStatistics& statistics_;
    ReplyLedger ledger_;
    bool probes_differ_ = false;
    std::optional<modbus::Request> first_answered_;
    TimePoint may_inherit_until_ = TimePoint::min();

    Health health_ = Health::answering;
    int failures_ = 0;
    int untrusted_answers_ = 0;
    bool has_answered_ = false;
    std::string last_failure_;
    TimePoint failed_at_ = TimePoint::min();
    Duration turnaround_;
};

}  // namespace rtu2mqtt::bus
