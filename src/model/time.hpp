#pragma once

#include <chrono>
#include <string>

namespace rtu2mqtt::model {

// Every schedule runs on the steady clock, so that setting the date changes none.
using TimePoint = std::chrono::steady_clock::time_point;
using Duration = std::chrono::steady_clock::duration;

inline constexpr TimePoint never = TimePoint::max();

// The wall clock is only for timestamps.
using WallTime = std::chrono::system_clock::time_point;

/// As a site file would say it: `200ms`, `1.5s`, `10min`.
std::string to_text(Duration duration);

}  // namespace rtu2mqtt::model
