#pragma once

#include <atomic>
#include <cstdint>

#include "model/time.hpp"

// Counters that one thread writes and any thread reads.
namespace rtu2mqtt::model {

using Counter = std::atomic<std::uint64_t>;

struct DeviceStatistics {
    Counter requests{};
    Counter timeouts{};
    Counter crc_errors{};
    /// Replies that are malformed, ambiguous, or mixed with noise.
    Counter other_errors{};
    Counter exceptions{};
    /// Replies of any kind, and their total time from the start of the request to the end of the reply.
    Counter replies{};
    std::atomic<Duration> reply_time{};
};

struct LineStatistics {
    std::atomic<bool> open{};
    /// The share of the last few seconds in which the line was busy, 0 to 1.
    std::atomic<double> load{};
    /// The share that the site's intervals ask for; above 1 the line cannot keep up.
    std::atomic<double> demand{};
    Counter missed_deadlines{};
};

struct BrokerStatistics {
    std::atomic<bool> connected{};
    Counter connects{};
    Counter published{};
    /// Telemetry that the broker has not acknowledged yet, and telemetry that was given up.
    Counter telemetry_waiting{};
    Counter telemetry_dropped{};
    Counter buffer_bytes{};
    std::atomic<bool> buffer_failing{};
};

}  // namespace rtu2mqtt::model
