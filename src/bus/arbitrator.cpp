#include "bus/arbitrator.hpp"

#include <spdlog/spdlog.h>
#include <sys/prctl.h>

#include <algorithm>
#include <utility>

namespace rtu2mqtt::bus {

Arbitrator::Arbitrator(bool trace) : has_threads_{true} {
    make_link_ = [trace](const std::string& line, const modbus::LinkSettings& settings) {
        modbus::Tracer tracer;
        if (trace) tracer = [line](const std::string& frame) { spdlog::info("line {}: {}", line, frame); };
        return modbus::make_link(settings, std::move(tracer));
    };
}

Arbitrator::~Arbitrator() {
    stop_all(Shutdown::exit);
    join();
}

std::unique_ptr<Line> Arbitrator::prepare(const std::shared_ptr<model::LineState>& state,
                                          const modbus::LinkSettings& settings, Duration silence) const {
    return std::make_unique<Line>(state, make_link_(state->name, settings), wire_costs(settings, silence));
}

Line& Arbitrator::start(std::unique_ptr<Line> line) {
    const std::scoped_lock lock{mutex_};
    Running& running = lines_.emplace_back(Running{std::move(line)});
    if (has_threads_) {
        running.thread = std::jthread{[&started = *running.line] {
            prctl(PR_SET_NAME, started.name().c_str());
            while (!started.end_if_stopped()) started.step();
        }};
    }
    return *running.line;
}

void Arbitrator::stop(Line& line, Shutdown how) {
    line.post([&line, how] { line.stop(how); });
}

void Arbitrator::stop_all(Shutdown how) {
    const std::scoped_lock lock{mutex_};
    for (const Running& running : lines_) stop(*running.line, how);
}

std::unique_ptr<Line> Arbitrator::release(const Line& line) {
    std::unique_lock lock{mutex_};
    const auto found = std::ranges::find(lines_, &line, [](const Running& running) { return running.line.get(); });
    Running ended = std::move(*found);
    lines_.erase(found);
    lock.unlock();
    if (ended.thread.joinable()) ended.thread.join();
    return std::move(ended.line);
}

// Each thread is joined as `stopping` is destroyed, after the lock has been given up.
void Arbitrator::join() {
    std::list<Running> stopping;
    const std::scoped_lock lock{mutex_};
    stopping.swap(lines_);
}

std::size_t Arbitrator::step_all() {
    std::size_t stepped = 0;
    for (const Running& running : lines_) {
        if (running.line->has_ended() || running.line->end_if_stopped()) continue;
        running.line->step();
        ++stepped;
    }
    return stepped;
}

bool Arbitrator::is_responsive(Duration patience) const {
    const std::scoped_lock lock{mutex_};
    return std::ranges::all_of(lines_, [&](const Running& running) { return running.line->is_responsive(patience); });
}

WireCosts wire_costs(const modbus::LinkSettings& settings, Duration silence) {
    const modbus::WireTiming timing{settings};
    return {timing, std::max(timing.pause(), silence), settings.has_numbered_replies()};
}

}  // namespace rtu2mqtt::bus
