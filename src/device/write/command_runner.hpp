#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <optional>

#include "device/write/write_job.hpp"
#include "device/write/write_queue.hpp"

namespace rtu2mqtt::device {

/// Runs a device's queued commands on its line: one at a time, and safe values at once, beside whatever else runs.
class CommandRunner {
public:
    using CarryOut = std::function<Task<model::CommandResult>(WriteJob&)>;

    CommandRunner(DeviceContext& context, Reader& reader, MapSteps& steps, const model::DeviceState& state,
                  std::shared_ptr<WriteQueue> queue, CarryOut carry_out);
    ~CommandRunner();
    CommandRunner(const CommandRunner&) = delete;
    CommandRunner& operator=(const CommandRunner&) = delete;

    /// Cancels what must end, and starts what may start. Returns when it must be called again at the latest.
    TimePoint review(bool may_start_command);

    /// From now on it starts only safe values. Returns the time that it needs if the bridge exits.
    Duration stop(bus::Shutdown how);

    [[nodiscard]] WriteQueue& queue() { return *queue_; }
    [[nodiscard]] std::size_t count_running() const;
    /// Whether a safe value runs, or waits for this line.
    [[nodiscard]] bool has_safe_value() const;

private:
    struct Running {
        WriteQueue::Entry entry;
        WriteJob job;
        Task<> task{};
    };

    void start(WriteQueue::Entry entry);
    Task<> run(Running& running);
    Task<std::optional<model::CommandResult>> wait_for_group(Running& running);
    Task<> let_quicker_safe_values_pass();
    [[nodiscard]] TimePoint safe_values_due_by() const;
    [[nodiscard]] bool leaves_safe_values_to_next_line() const;

    DeviceContext& context_;
    Reader& reader_;
    MapSteps& steps_;
    const model::DeviceState& state_;
    std::shared_ptr<WriteQueue> queue_;
    CarryOut carry_out_;
    std::optional<bus::Shutdown> shutdown_;
    std::atomic<bool> is_wake_posted_ = false;
    std::list<Running> running_;
};

}  // namespace rtu2mqtt::device
