#pragma once

#include <functional>

#include "bus/line.hpp"
#include "model/result.hpp"

namespace rtu2mqtt::cli::commissioning {

using bus::Task;
using model::Duration;
using model::Result;

/// What a command does on a line: the line's only tenant, which works, tidies up and leaves.
class Job : public bus::Tenant {
public:
    using OnEnd = std::function<void(Result<>)>;

    /// Before the line runs. All else happens on the line's thread, `on_end` too.
    void begin(OnEnd on_end);

    Duration stop(bus::Stop how) final;
    [[nodiscard]] bool has_stopped() const final { return serving_.done(); }

protected:
    explicit Job(bus::Line& line) : line_{line}, alarm_{line.agenda()} {}

    virtual Task<Result<>> work() = 0;

    /// Follows the work, however that has ended.
    virtual Task<> tidy_up() { co_return; }

    /// Takes note of an interruption, and gives the time that winding up may take.
    virtual Duration on_interrupt() { return {}; }

    /// Otherwise an interruption drops the work between two requests.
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

}  // namespace rtu2mqtt::cli::commissioning
