#pragma once

#include "bus/line_log.hpp"
#include "model/device_state.hpp"

namespace rtu2mqtt::bus {

/// Measures how busy a line is, and says once when it cannot keep up.
class LoadMeter {
public:
    LoadMeter(model::LineState& line, LineLog& log, TimePoint now) : line_{line}, log_{log}, window_start_{now} {}

    void add_busy_time(Duration time) { busy_ += time; }

    /// Returns when it next has something to report.
    TimePoint update(TimePoint now, double demand);

private:
    void report_overload(double demand);

    model::LineState& line_;
    LineLog& log_;
    TimePoint window_start_;
    Duration busy_{};
    bool overloaded_ = false;
};

}  // namespace rtu2mqtt::bus
