#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bus/alarm.hpp"
#include "bus/missing_replies.hpp"
#include "bus/request_options.hpp"
#include "modbus/link_settings.hpp"
#include "model/statistics.hpp"

namespace rtu2mqtt::bus {

/// What a line's requests cost, before any device's own delay is known.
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
class DeviceChannel {
public:
    struct Setup {
        modbus::UnitId unit{};
        Duration timeout{};
        /// Harmless reads, of several lengths if possible. Without any, the channel is never thought offline.
        std::vector<modbus::Request> probes{};
        /// Called when it goes offline or comes back. It must not send anything.
        std::function<void()> on_change{};
    };

    DeviceChannel(Setup setup, const WireCosts& wire, model::DeviceStatistics& statistics);

    [[nodiscard]] modbus::UnitId unit() const { return setup_.unit; }
    [[nodiscard]] Duration timeout() const { return setup_.timeout; }
    [[nodiscard]] Duration turnaround() const { return turnaround_; }
    [[nodiscard]] Duration cost(const modbus::Request& request) const { return wire_.of(request, turnaround_); }

    [[nodiscard]] bool is_offline() const { return health_ == Health::offline; }
    [[nodiscard]] bool has_answered() const { return has_answered_; }
    [[nodiscard]] const std::string& last_failure() const { return last_failure_; }
    /// When the last request to it began.
    [[nodiscard]] TimePoint last_sent_at() const { return last_sent_at_; }

    /// While it is set, only this owner's requests are sent, as during a login or an edit session.
    const RequestOwner* reserved_for = nullptr;
    /// It is not probed while it is offline.
    bool left_alone = false;

    // For the scheduler.

    /// From when on ordinary requests may go; `never` while that takes a probe.
    [[nodiscard]] TimePoint in_step_at() const;
    [[nodiscard]] bool needs_probe() const { return health_ != Health::answering; }
    /// Its last answer, to a write, may have been to an earlier one. So would be the answer to the next, without a
    /// probe.
    [[nodiscard]] bool has_confused_writes() const { return has_confused_writes_; }
    /// For one that is offline: a probe before this time could not be told from a late reply, and would prove nothing.
    [[nodiscard]] TimePoint worth_probing_at() const {
        return probes_differ_ ? TimePoint::min() : missing_.settled_at();
    }
    const modbus::Request& next_probe(TimePoint now) { return missing_.choose_probe(setup_.probes, now); }
    /// When the last request that it failed ended; `TimePoint::min()` when it deserves a probe at once.
    [[nodiscard]] TimePoint failed_at() const { return failed_at_; }

    // For the line.

    Doubt doubt_about(const modbus::Request& request, const modbus::Outcome& outcome, bool is_confirmation,
                      TimePoint now);

    /// How long after one answer a second can be expected.
    [[nodiscard]] Duration listening_time(const modbus::Request& request) const;

    /// Takes note of an exchange, and turns an answer that may be another request's into an error.
    /// An answer that can only be to this same request, as it was sent at `same_since` or later, is kept.
    modbus::Outcome note_exchange(const modbus::Request& request, modbus::Outcome outcome, TimePoint sent,
                                  TimePoint now, std::optional<TimePoint> same_since = {});

    /// The port has been opened, and someone else may have used it until now.
    void note_takeover(TimePoint now);

    /// For the line that takes this one's place in a reload.
    [[nodiscard]] const MissingReplies& missing_replies() const { return missing_; }
    void inherit(MissingReplies missing, TimePoint now);

    /// Whether an answer may be to the last request of whoever had the line before.
    bool may_be_inherited(const modbus::Request& request, const modbus::Outcome& outcome, TimePoint sent,
                          TimePoint now);

    void note_double() { missing_.note_double(); }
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
    MissingReplies missing_;
    bool probes_differ_ = false;
    std::optional<modbus::Request> first_answered_;
    TimePoint may_inherit_until_ = TimePoint::min();

    Health health_ = Health::answering;
    int failures_ = 0;
    int untrusted_answers_ = 0;
    bool has_answered_ = false;
    bool has_confused_writes_ = false;
    std::string last_failure_;
    TimePoint failed_at_ = TimePoint::min();
    TimePoint last_sent_at_{};
    Duration turnaround_;
};

}  // namespace rtu2mqtt::bus
