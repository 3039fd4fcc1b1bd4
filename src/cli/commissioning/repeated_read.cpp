#include "cli/commissioning/repeated_read.hpp"

#include <algorithm>
#include <iostream>

namespace rtu2mqtt::cli::commissioning {
namespace {

constexpr Duration rest_after_failure = std::chrono::seconds{1};

}  // namespace

Task<Result<>> RepeatedRead::work() {
    Result<> done = co_await enter();
    if (!done) co_return done;
    if (!view.watch_interval) {
        done = co_await read_and_print();
        co_return done;
    }

    while (!is_interrupted()) {
        const model::TimePoint start = line().now();
        const Duration rest = co_await read_again();
        if (!std::cout.flush()) break;
        co_await line().sleep_for(start + std::max(*view.watch_interval, rest) - line().now());
    }
    co_return Result<>{};
}

/// One round of a watch, which outlasts any failure. Gives the least time until the next.
Task<Duration> RepeatedRead::read_again() {
    const device::Attempt admitted = co_await procedures.ensure_access(in_turn);
    Result<> done = admitted.map_error([](const device::Setback& setback) { return setback.reason; });
    if (done) done = co_await read_and_print();
    if (done || is_interrupted()) co_return Duration{};

    std::cout.flush();
    std::cerr << done.error() << '\n';
    const bool is_refused = !admitted && admitted.error().kind == device::Setback::Kind::refused;
    if (is_refused && instrument.map.access) co_return instrument.map.access->retry;
    // Requests to a device that is offline fail at once, so the line would not slow this loop down.
    co_return instrument.station.is_offline() || !admitted ? rest_after_failure : Duration{};
}

void RepeatedRead::print_heading(model::WallTime time) const {
    if (view.watch_interval) std::cout << '\n' << iso_time(time) << '\n';
}

}  // namespace rtu2mqtt::cli::commissioning
