#pragma once

#include <memory>

#include "bus/arbitrator.hpp"
#include "cli/commissioning/failure.hpp"
#include "cli/commissioning/job.hpp"

namespace rtu2mqtt::cli::commissioning {

/// One line from the arbitrator, for one job.
class Connection {
public:
    /// With `trace`, every frame is shown on standard error.
    Connection(const modbus::LinkSettings& link, Duration silence, bool trace);

    /// Tries once: someone is waiting at the terminal.
    Checked<> open();

    /// To make the job with. It is gone after `run`.
    [[nodiscard]] bus::Line& line() { return *line_; }

    /// Returns when the job has ended and the port is closed. SIGINT, SIGTERM and SIGHUP interrupt the job.
    Checked<> run(std::unique_ptr<Job> job);

    [[nodiscard]] bool was_interrupted() const { return was_interrupted_; }

private:
    bus::Arbitrator arbitrator_;
    std::unique_ptr<bus::Line> line_;
    bool was_interrupted_ = false;
};

}  // namespace rtu2mqtt::cli::commissioning
