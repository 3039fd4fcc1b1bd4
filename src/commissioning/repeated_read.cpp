#include "commissioning/repeated_read.hpp"

#include <algorithm>

namespace rtu2mqtt::commissioning {

Task<Result<>> RepeatedRead::work() {
    constexpr Duration pause_after_failure = std::chrono::seconds{1};
    Result<> done = co_await enter();
    if (!done) co_return done;
    if (!watch_) {
        done = co_await read_once();
        co_return done;
    }

    // A watch goes on after any failure.
    while (!is_interrupted()) {
        const model::TimePoint start = line().now();
        const device::Attempt access = co_await steps.ensure_access(in_turn);
        done = access.map_error([](const auto& error) { return error.reason; });
        if (done) done = co_await read_once();
        if (is_interrupted() || !watch_->on_round(done)) break;

        Duration pause{};
        // Requests to a device that is offline fail at once, so the line would not slow this loop down.
        if (!done && (!access || context.channel.is_offline())) pause = pause_after_failure;
        const bool is_refused = !access && access.error().kind == device::WriteError::Kind::refused;
        if (is_refused && context.map.access) pause = context.map.access->retry;
        co_await line().sleep_for(start + std::max(watch_->interval, pause) - line().now());
    }
    co_return Result<>{};
}

}  // namespace rtu2mqtt::commissioning
