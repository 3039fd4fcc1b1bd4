#pragma once

#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "bus/alarm.hpp"
#include "device/write/group_check.hpp"
#include "device/write/repeats.hpp"
#include "device/write/write_request.hpp"
#include "model/device_state.hpp"

namespace rtu2mqtt::device {

using model::Duration;
using model::TimePoint;

constexpr const char* reloading_reason = "the device's settings are being reloaded";
constexpr const char* stopping_reason = "the bridge is stopping";

/// A command from its arrival to its result. While it runs, its line's thread may read it.
struct QueuedWrite {
    WriteRequest request;
    OnResult on_result;
    std::shared_ptr<GroupCheck> group{};
    /// Only for the line's thread.
    bool has_voted = false;
    /// Set once the frame that was in flight at its arrival has ended. Never for a safe value.
    TimePoint expires = model::never;

    // Only for the queue.
    std::optional<TimePoint> started_at{};
    /// For a safe value that follows the same one, which the device has just shown.
    TimePoint not_before{};
    /// A safe value has arrived while it was running. For a safe value, only the same one counts.
    bool is_overtaken = false;
    bool is_interrupted = false;
    /// It ends with this, unless it is running and has written something.
    std::optional<Refusal> refusal{};
    /// It writes the value of an earlier command again, and has no result of its own.
    bool is_repeated_value = false;
    /// Set when all repeats have ended since it arrived, so that it starts none.
    std::optional<RepeatEnd> repeats_ended{};
};

/// The commands for one device, in the order of their arrival, with the rules for which may start and when.
///
/// It belongs to the device's name and not to its line, so a safe value that waits here outlives a reload. Every
/// command that is added gets exactly one result. Any thread may call it, and results are given outside its lock.
class WriteQueue {
public:
    using Entry = std::shared_ptr<QueuedWrite>;
    using State = std::shared_ptr<const model::DeviceState>;

    /// `on_repeat_ended` is given a result that belongs to no command, when a value's `repeat` has ended early.
    explicit WriteQueue(State device, OnResult on_repeat_ended = {})
        : device_{std::move(device)}, on_repeat_ended_{std::move(on_repeat_ended)} {}

    /// With a `group`, the command keeps its place but writes only once that is decided.
    void add(const model::Command& command, OnResult on_result, std::shared_ptr<GroupCheck> group = {});

    /// Rejects what came through this output and has not written anything yet, except safe values and repeats.
    void reject_waiting(const std::string& reason, std::string_view output);

    /// The same for every output, and ends all repeats.
    void reject_all_but_safe_values(const std::string& reason);

    /// This sender's commands send nothing more, even if they have begun. Safe values go on.
    void interrupt(const model::Sender& sender);

    /// The device is gone permanently. This alone rejects a safe value that waits.
    void close(const std::string& reason);

    /// From now on commands are checked against this device. Safe values stay; the rest is rejected.
    void set_device(State device);
    [[nodiscard]] State device() const;

    /// Makes the line look at the queue again.
    void wake();

    // For the line's thread. A device that a reload has replaced finishes what it runs, and is given nothing more.

    /// Commands are taken from now on. `wake` is called on any thread, and must not call the queue.
    void connect(const model::DeviceState& device, std::function<void()> wake);
    /// Only safe values are taken from now on.
    void suspend(const model::DeviceState& device, const std::string& reason);
    void disconnect(const model::DeviceState& device);

    /// Gives a safe value if one is due. Otherwise, if `may_start_command`, the oldest command once nothing else runs.
    Entry take(const model::DeviceState& device, TimePoint now, TimePoint safe_due_by, bool may_start_command);
    /// When `take` must be called again at the latest.
    [[nodiscard]] TimePoint next_event(TimePoint now) const;

    /// Why a command that runs must send nothing more.
    [[nodiscard]] std::optional<std::string> reason_to_cancel(const QueuedWrite& entry, bool has_written) const;
    /// Whether the same safe value has come again while this one runs.
    [[nodiscard]] bool has_come_again(const QueuedWrite& entry) const;
    /// Whether something waits that is not the read of a list of entries.
    [[nodiscard]] bool has_waiting_command() const;
    [[nodiscard]] bool has_safe_value(const model::DeviceState& device, TimePoint due_by) const;

    /// For one that was cancelled before it wrote anything. It takes its old place.
    void put_back(const Entry& entry);
    void finish(const Entry& entry, model::CommandResult result, TimePoint now);

    /// For the line that follows a reload, so that it does not trust its reads too soon.
    void note_unsettled(TimePoint until);
    [[nodiscard]] TimePoint unsettled_until() const;
    /// When a line first asked this, and so began to tell the queue of its writes.
    TimePoint served_since(TimePoint now);

    /// The coming `time` does not count towards `command_expiry`.
    void pause_expiry(TimePoint now, Duration time);

private:
    class Change;

    void give_way_to(QueuedWrite& safe);
    void supersede_older(const QueuedWrite& newer);
    void check_safe_value_again(QueuedWrite& entry) const;
    void refuse_commands(const std::string& reason, std::optional<std::string_view> output = {});
    void end_repeats(const RepeatEnd& why);
    void add_due_repeats(TimePoint now);
    void refuse_overdue(TimePoint now);
    [[nodiscard]] bool is_being_written(const QueuedWrite& safe) const;
    [[nodiscard]] TimePoint end_of_write_interval(const WriteRequest& request) const;

    mutable std::mutex mutex_;
    State device_;
    OnResult on_repeat_ended_;
    Repeats repeats_;
    std::map<const model::DeviceState*, std::function<void()>> wakers_;
    std::list<Entry> entries_;
    /// Why only safe values are taken; empty when all commands are.
    std::string suspended_because_ = reloading_reason;
    bool is_closed_ = false;
    std::map<std::string, TimePoint> write_interval_ends_;
    TimePoint expiry_paused_until_{};
    TimePoint unsettled_until_{};
    std::optional<TimePoint> served_since_;
};

}  // namespace rtu2mqtt::device
