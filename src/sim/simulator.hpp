#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "config/site.hpp"
#include "sim/endpoint.hpp"
#include "sim/line.hpp"

namespace rtu2mqtt::sim {

struct SimulatorOptions {
    LineOptions line{};
    ValueOptions values{};
    /// The names of devices that are switched off.
    std::set<std::string> off{};
};

/// The site's lines with their devices, switched on at `now`. Fails on a bad simulation file.
config::Loaded<std::vector<Line>> make_lines(const config::Site& site, const SimulatorOptions& options, TimePoint now);

/// Serves lines on their endpoints, all on one thread.
class Simulator {
public:
    /// Says where the line can be reached.
    model::Result<std::string> add(Line line);

    /// Until `stop` is readable. `before_waiting` is for work that must not delay a reply.
    void run(int stop, const std::function<void()>& before_waiting);

private:
    struct ServedLine {
        Line line;
        std::unique_ptr<Endpoint> endpoint;
    };

    /// Gives the time when the next bytes are due.
    TimePoint deliver();

    std::vector<ServedLine> lines_;
};

}  // namespace rtu2mqtt::sim
