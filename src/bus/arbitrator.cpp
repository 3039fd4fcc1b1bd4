#include "bus/arbitrator.hpp"

#include <spdlog/spdlog.h>
#include <sys/prctl.h>

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

namespace rtu2mqtt::bus {

struct Arbitrator::Running {
    explicit Running(std::unique_ptr<Line> prepared) : line{std::move(prepared)}, thread{[this] { run(); }} {}

    void run() {
        prctl(PR_SET_NAME, line->name().c_str());
        line->run();
        has_ended = true;
    }

    void stop(Stop how) {
        is_stopping = true;
        // A full inbox empties in a moment, and this job must not be lost.
        while (!has_ended && !line->post([this, how] { line->stop(how); }, true)) std::this_thread::yield();
    }

    std::unique_ptr<Line> line;
    bool is_stopping = false;
    std::atomic<bool> has_ended = false;
    std::jthread thread;
};

Arbitrator::Arbitrator(bool trace) : trace_{trace} {}

Arbitrator::~Arbitrator() {
    stop_all(Stop::promptly);
    join();
}

std::unique_ptr<Line> Arbitrator::prepare(const std::shared_ptr<model::LineState>& state,
                                          const modbus::LinkSettings& settings, Duration silence) const {
    modbus::Tracer tracer;
    if (trace_) tracer = [name = state->name](const std::string& frame) { spdlog::info("line {}: {}", name, frame); };
    return std::make_unique<Line>(state, modbus::make_link(settings, std::move(tracer)), wire_costs(settings, silence));
}

void Arbitrator::start(std::unique_ptr<Line> line) {
    const std::scoped_lock lock{mutex_};
    lines_.emplace_back(std::move(line));
}

void Arbitrator::stop(const std::string& line_name, Stop how) {
    const std::scoped_lock lock{mutex_};
    for (Running& running : lines_) {
        if (running.line->name() == line_name) running.stop(how);
    }
}

void Arbitrator::stop_all(Stop how) {
    const std::scoped_lock lock{mutex_};
    for (Running& running : lines_) running.stop(how);
}

bool Arbitrator::has_wound_up() const {
    const std::scoped_lock lock{mutex_};
    return std::ranges::all_of(lines_,
                               [](const Running& running) { return !running.is_stopping || running.has_ended; });
}

void Arbitrator::reap() {
    const std::scoped_lock lock{mutex_};
    lines_.remove_if([](const Running& running) { return running.has_ended.load(); });
}

void Arbitrator::join() {
    std::list<Running> stopping;
    {
        const std::scoped_lock lock{mutex_};
        stopping.swap(lines_);
    }
    // A line that is winding up may still post to another, so none is destroyed before all have ended.
    for (Running& running : stopping) running.thread.join();
}

bool Arbitrator::is_responsive(Duration patience) const {
    const std::scoped_lock lock{mutex_};
    return std::ranges::all_of(lines_, [&](const Running& running) { return running.line->is_responsive(patience); });
}

WireCosts wire_costs(const modbus::LinkSettings& settings, Duration silence) {
    const modbus::WireTiming timing{settings};
    return {timing, std::max(timing.pause(), silence)};
}

}  // namespace rtu2mqtt::bus
