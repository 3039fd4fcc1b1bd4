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
    /// From and until when they are, since the start.
    Duration off_from{};
    std::optional<Duration> off_until{};
};

/// The site's lines with their devices, switched on at `now`. Fails on a bad simulation file.
config::Loaded<std::vector<Line>> make_lines(const config::Site& site, const SimulatorOptions& options, TimePoint now);

struct ServedLine {
    Line line;
    std::unique_ptr<Endpoint> endpoint;
};

/// Serves all lines on this thread until `stop` is readable. `before_waiting` is for work that must not delay a reply.
void serve(std::span<ServedLine> lines, int stop, const std::function<void()>& before_waiting);

}  // namespace rtu2mqtt::sim
