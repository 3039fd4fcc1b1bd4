#pragma once

#include <functional>
#include <string>
#include <vector>

#include "bus/line.hpp"
#include "modbus/link_settings.hpp"
#include "model/device_spec.hpp"
#include "model/result.hpp"

namespace rtu2mqtt::commissioning {

using bus::Task;
using model::Duration;
using model::Result;

/// The device that a job is for, and its line.
struct Target {
    modbus::LinkSettings link{};
    model::Duration silence{};
    model::DeviceSpec device{};
    /// False for a device that only flags describe. It has no `writable` list, and its neighbours are not known.
    bool is_from_site = false;
    /// The site's other devices on the same line.
    std::vector<model::DeviceSpec> neighbours{};
};

/// Reports how many of a job's steps are done, and what the job is doing now.
using OnProgress = std::function<void(std::size_t done, std::size_t total, const std::string& activity)>;

/// What a command does on a line. It works, cleans up, and ends. All its callbacks run on the line's thread.
class Job : public bus::LineUser {
public:
    using OnEnd = std::function<void(Result<>)>;

    /// Call it before the line runs.
    void begin(OnEnd on_end);

    Duration stop(bus::Shutdown how) final;
    [[nodiscard]] bool has_stopped() const final { return serving_.done(); }

protected:
    explicit Job(bus::Line& line) : line_{line}, alarm_{line.alarms()} {}

    virtual Task<Result<>> work() = 0;

    /// Runs after the work, even if that failed or was interrupted.
    virtual Task<> tidy_up() { co_return; }

    /// Returns how long the job may still need to stop in good order.
    virtual Duration on_interrupt() { return {}; }

    /// While this is false, an interruption cancels the work between two requests.
    [[nodiscard]] virtual bool must_finish() const { return false; }

    [[nodiscard]] bool is_interrupted() const { return is_interrupted_; }
    [[nodiscard]] bus::Line& line() const { return line_; }

private:
    Task<> serve(OnEnd on_end);
    Task<> work_to_the_end(std::optional<Result<>>& result);

    bus::Line& line_;
    bus::Alarm alarm_;
    bool is_interrupted_ = false;
    Task<> serving_;
};

}  // namespace rtu2mqtt::commissioning
