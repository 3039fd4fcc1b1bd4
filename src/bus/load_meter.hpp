#pragma once

#include "bus/alarm.hpp"
#include "model/device_state.hpp"

namespace rtu2mqtt::bus {

/// Measures how busy a line is, and says once when it cannot keep up.
class LoadMeter {
public:
    LoadMeter(model::LineState& line, TimePoint now) : line_{line}, window_start_{now} {}

    void add_busy_time(Duration time) { busy_ += time; }

    /// Returns when it next has something to report.
    TimePoint update(TimePoint now, double demand);

private:
    void report_overload(double demand);

    model::LineState& line_;
    TimePoint window_start_;
    Duration busy_{};
    bool overloaded_ = false;
};

}  // namespace rtu2mqtt::bus
