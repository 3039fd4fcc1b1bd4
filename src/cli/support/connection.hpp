#pragma once

#include <initializer_list>
#include <memory>

#include "bus/arbitrator.hpp"
#include "cli/support/failure.hpp"
#include "commissioning/job.hpp"
#include "modbus/descriptor.hpp"

namespace rtu2mqtt::cli {

/// From now on these signals do not end the process. They make the descriptor readable instead.
modbus::Descriptor catch_signals(std::initializer_list<int> numbers);

/// Opens a port for one job, and runs the job on it.
class Connection {
public:
    /// With `trace`, every frame is shown on standard error.
    Connection(const modbus::LinkSettings& link, model::Duration silence, bool trace);

    /// Tries only once, because someone is waiting at the terminal.
    Checked<> open();

    /// The line to make the job for. It is gone after `run`.
    [[nodiscard]] bus::Line& line() { return *line_; }

    /// Returns when the job has ended and the port is closed. SIGINT, SIGTERM and SIGHUP interrupt the job.
    Checked<> run(std::unique_ptr<commissioning::Job> job);

    [[nodiscard]] bool was_interrupted() const { return was_interrupted_; }

private:
    bus::Arbitrator arbitrator_;
    std::unique_ptr<bus::Line> line_;
    bool was_interrupted_ = false;
};

}  // namespace rtu2mqtt::cli
