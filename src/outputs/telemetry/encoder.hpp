#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/device_state.hpp"
#include "model/service_settings.hpp"

namespace rtu2mqtt::outputs::telemetry {

/// A telemetry message that has no `seq` yet.
struct Sample {
    std::string device{};
    std::int64_t unix_ms = 0;
    /// A JSON object.
    std::string values{};
};

std::string telemetry_payload(const Sample& sample, std::uint64_t seq);
/// The same payload with `step` added to its `ts`.
std::string with_time_moved(const std::string& payload, std::chrono::milliseconds step);

/// Turns the polls of one device into samples.
class TelemetryEncoder {
public:
    TelemetryEncoder(const model::TelemetrySettings& settings, std::shared_ptr<const model::DeviceState> device);

    /// Nothing when it comes too soon after the last one.
    std::optional<Sample> sample(model::WallTime read_at, model::TimePoint now);

private:
    [[nodiscard]] bool is_measured(const model::DeviceSnapshot& snapshot, model::PointIndex index) const;
    [[nodiscard]] bool is_blank(const model::DeviceMap& map, const model::DeviceSnapshot& snapshot) const;
    std::string encode(const model::DeviceMap& map, const model::DeviceSnapshot& snapshot);

    std::shared_ptr<const model::DeviceState> device_;
    model::Duration least_gap_;
    bool enum_codes_;
    /// As last sent; empty before the first sample.
    std::vector<std::uint32_t> revisions_;
    std::optional<model::TimePoint> sampled_at_;
    model::WallTime previous_poll_;
    bool was_blank_ = false;
};

}  // namespace rtu2mqtt::outputs::telemetry
