#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bus/missing_replies.hpp"
#include "bus/reply_times.hpp"
#include "bus/request_options.hpp"
#include "modbus/link_settings.hpp"
#include "model/statistics.hpp"

namespace rtu2mqtt::bus {

/// What a line's requests cost, before any device's own delay is known.
struct WireCosts {
    modbus::WireTiming timing;
    /// Before each request: the protocol's pause, or a device's longer silence.
    Duration pause{};
    /// Such a reply says what it answers, so nothing need be spent on late ones.
    bool has_numbered_replies = false;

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
        /// Harmless reads, of several lengths if possible. Without any, the device is never thought offline.
        std::vector<modbus::Request> probes{};
        /// Called when it goes offline or comes back. It must not send anything.
        std::function<void()> on_change{};
        /// Polls and probes too wait for the whole timeout, however quick the device has been.
        bool waits_in_full = true;
    };

    DeviceChannel(Setup setup, const WireCosts& wire, model::DeviceStatistics& statistics);

    [[nodiscard]] modbus::UnitId unit() const { return setup_.unit; }
    [[nodiscard]] Duration timeout() const { return setup_.timeout; }
    [[nodiscard]] Duration turnaround() const { return times_.usual(); }

    [[nodiscard]] bool is_offline() const { return health_ == Health::offline; }
    [[nodiscard]] bool is_in_doubt() const { return health_ != Health::answering; }
    [[nodiscard]] bool has_answered() const { return has_answered_; }
    [[nodiscard]] bool has_probes() const { return !setup_.probes.empty(); }
    /// Whether it answers, and owes no reply.
    [[nodiscard]] bool is_in_step(TimePoint now) const { return !is_in_doubt() && missing_.none_missing_at() <= now; }
    [[nodiscard]] const std::string& last_failure() const { return last_failure_; }
    /// When the last request to it began.
    [[nodiscard]] TimePoint last_sent_at() const { return last_sent_at_; }

    /// While it is set, only this owner's requests are sent, as during a login or an edit session.
    const RequestOwner* reserved_for = nullptr;
    /// It is not probed while it is offline.
    bool left_alone = false;

    // For the scheduler.

    /// How long a poll or a probe waits for the reply to begin.
    [[nodiscard]] Duration routine_wait() const;
    /// The wire time to expect for a poll, which may well go unanswered if the device is in doubt.
    [[nodiscard]] Duration cost(const modbus::Request& request) const;
    [[nodiscard]] Duration probe_cost() const { return cost(setup_.probes.front()); }

    /// Whether it is the read that has just failed. A late reply would do for that, so it needs no probe first.
    [[nodiscard]] bool is_retry(const modbus::Request& request, TimePoint now) const;
    [[nodiscard]] bool needs_probe_before(const modbus::Request& request, TimePoint now) const;
    /// When the request, or the probe that it needs, may go. `is_lone_poll` when the device is asked nothing else.
    [[nodiscard]] TimePoint ready_at(const modbus::Request& request, bool is_lone_poll, TimePoint now) const;
    /// Its answer to the last write may have been a late reply to an earlier one. Until it has answered a probe, the
    /// same would be true of the next write.
    [[nodiscard]] bool has_confused_writes() const { return has_confused_writes_; }

    /// For one that is offline: a probe before this time could not be told from a late reply, and would prove nothing.
    [[nodiscard]] TimePoint worth_probing_at() const;
    [[nodiscard]] bool wants_probe_at_once() const { return wants_probe_at_once_; }
    const modbus::Request& next_probe(TimePoint now);
    /// When the last request that it failed ended.
    [[nodiscard]] TimePoint failed_at() const { return failed_at_; }

    // For the line.

    /// A request was given up early, and the device may rightly answer it until this time.
    [[nodiscard]] TimePoint may_still_answer_until() const { return may_still_answer_until_; }

    Doubt doubt_about(const modbus::Request& request, const modbus::Outcome& outcome, bool is_confirmation,
                      TimePoint now);

    /// How long after one answer a second can be expected.
    [[nodiscard]] Duration listening_time(const modbus::Request& request) const;

    /// Takes note of an exchange, and turns an answer that may be another request's into an error.
    /// An answer that can only be to this same request, as it was sent at `same_since` or later, is kept.
    modbus::Outcome note_exchange(const modbus::Request& request, modbus::Outcome outcome, TimePoint sent,
                                  TimePoint now, std::optional<TimePoint> same_since = {});

    /// Something has been heard that no request was waiting for. It may be this device's reply.
    void note_stray_frame(TimePoint now);

    /// The port has been opened, and someone else may have used it until now.
    void note_takeover(TimePoint now);

    /// For the line that takes this one's place in a reload.
    [[nodiscard]] const MissingReplies& missing_replies() const { return missing_; }
    void inherit(MissingReplies missing, TimePoint now);

    /// Whether an answer may be to the last request of whoever had the port before. It takes note of the answer too.
    bool may_be_from_before_takeover(const modbus::Request& request, const modbus::Outcome& outcome, TimePoint sent,
                                     TimePoint now);

    void note_double() { missing_.note_double(); }
    void note_link_down(const std::string& reason);
    void note_link_up() { wants_probe_at_once_ = true; }

private:
    enum class Health : std::uint8_t { answering, doubtful, offline };

    [[nodiscard]] bool misses_only(const modbus::Request& request, TimePoint now) const;
    [[nodiscard]] TimePoint free_of_late_replies_at(const modbus::Request& request) const;
    void count(const modbus::Outcome& outcome, Duration took);
    void note_answer(bool trusted);
    void note_failure(const modbus::Request& request, const modbus::Error& error, TimePoint sent, TimePoint now);
    void become(Health health);

    Setup setup_;
    const WireCosts& wire_;
    model::DeviceStatistics& statistics_;
    ReplyTimes times_;
    MissingReplies missing_;
    bool probes_differ_ = false;
    std::optional<modbus::Request> first_answered_;
    TimePoint takeover_ends_at_ = TimePoint::min();

    Health health_ = Health::answering;
    bool has_answered_ = false;
    bool has_confused_writes_ = false;
    int untrusted_answers_ = 0;
    TimePoint last_sent_at_{};

    // The failures since its last answer.
    std::uint64_t failures_ = 0;
    modbus::Request failed_request_{};
    std::string last_failure_;
    TimePoint failing_since_{};
    TimePoint failed_at_{};
    TimePoint probe_at_{};
    bool wants_probe_at_once_ = true;
    TimePoint may_still_answer_until_{};
    /// The same, but it outlasts an answer and holds while the device is offline too.
    TimePoint stray_may_be_own_until_{};
};

}  // namespace rtu2mqtt::bus
