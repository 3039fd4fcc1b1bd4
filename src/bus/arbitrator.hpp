#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <string>

#include "bus/line.hpp"

namespace rtu2mqtt::bus {

/// Owns every line, each on a thread of its own, and is the only way to a port. Any thread may call it.
class Arbitrator {
public:
    /// With `trace`, every frame is logged.
    explicit Arbitrator(bool trace = false);

    /// Stops all lines promptly, and waits for them.
    ~Arbitrator();

    Arbitrator(const Arbitrator&) = delete;
    Arbitrator& operator=(const Arbitrator&) = delete;

    /// A line that does not run yet, so that its tenants can move in. `silence` is the least pause between its frames.
    [[nodiscard]] std::unique_ptr<Line> prepare(const std::shared_ptr<model::LineState>& state,
                                                const modbus::LinkSettings& settings, Duration silence) const;

    /// The line lives until `reap` or `join` finds it stopped.
    void start(std::unique_ptr<Line> line);

    /// Neither waits.
    void stop(const std::string& line_name, Stop how);
    void stop_all(Stop how);

    /// True when no line is still stopping.
    [[nodiscard]] bool has_wound_up() const;

    /// Closes the ports of the lines that have stopped.
    void reap();

    /// Waits for all lines, which must have been told to stop.
    void join();

    [[nodiscard]] bool is_responsive(Duration patience) const;

private:
    struct Running;

    bool trace_;
    mutable std::mutex mutex_;
    std::list<Running> lines_;
};

/// What requests cost on a line with these settings.
WireCosts wire_costs(const modbus::LinkSettings& settings, Duration silence);

}  // namespace rtu2mqtt::bus
