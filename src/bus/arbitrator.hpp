#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "bus/line.hpp"

namespace rtu2mqtt::bus {

/// Owns every line that runs, and is the only way to a port. Any thread may call it.
class Arbitrator {
public:
    using MakeLink = std::function<std::unique_ptr<modbus::Link>(const std::string& line, const modbus::LinkSettings&)>;

    /// Opens real ports, and gives each line a thread. With `trace`, every frame is logged.
    explicit Arbitrator(bool trace = false);

    /// Starts no threads: lines move only through `step_all`, on the clock of these links.
    explicit Arbitrator(MakeLink make_link) : make_link_{std::move(make_link)} {}

    /// Stops all lines as for an exit, and waits for their threads.
    ~Arbitrator();

    Arbitrator(const Arbitrator&) = delete;
    Arbitrator& operator=(const Arbitrator&) = delete;

    /// A line that does not run yet, so that it can be given its users. `silence` is the least pause between frames.
    [[nodiscard]] std::unique_ptr<Line> prepare(const std::shared_ptr<model::LineState>& state,
                                                const modbus::LinkSettings& settings, Duration silence) const;

    Line& start(std::unique_ptr<Line> line);

    /// Neither waits.
    static void stop(Line& line, Shutdown how);
    void stop_all(Shutdown how);

    /// Gives back a line that has ended. Its port stays open until it is destroyed.
    std::unique_ptr<Line> release(const Line& line);

    /// Waits for all lines, which must have been told to stop, and destroys them.
    void join();

    /// Lets each line do one thing. Returns how many have not ended. Only for lines without threads.
    std::size_t step_all();

    [[nodiscard]] bool is_responsive(Duration patience) const;

private:
    struct Running {
        std::unique_ptr<Line> line;
        std::jthread thread{};
    };

    MakeLink make_link_;
    bool has_threads_ = false;
    mutable std::mutex mutex_;
    std::list<Running> lines_;
};

/// What requests cost on a line with these settings.
WireCosts wire_costs(const modbus::LinkSettings& settings, Duration silence);

}  // namespace rtu2mqtt::bus
