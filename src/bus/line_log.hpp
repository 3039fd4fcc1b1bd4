#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "bus/alarm.hpp"
#include "modbus/link.hpp"

namespace rtu2mqtt::bus {

/// Logs the faults of one line and its devices. A fault that comes and goes is logged at first, and then only counted.
class LineLog {
public:
    LineLog(std::string line, const modbus::Link& clock) : line_{std::move(line)}, clock_{clock} {}

    /// Messages with the same `subject` are repeats of each other, whatever their text. True if it is logged.
    bool warn(const std::string& subject, const std::string& text);
    void info(const std::string& subject, const std::string& text);

    /// Logs the count once a minute. Returns when it next has one to log.
    TimePoint update();

private:
    struct Subject {
        int count = 0;
        TimePoint last_at{};
    };

    bool is_news(const std::string& subject, const std::string& text);

    std::string line_;
    const modbus::Link& clock_;
    std::map<std::string, Subject> subjects_;
    std::uint64_t left_out_ = 0;
    std::string last_left_out_;
    TimePoint count_due_at_ = never;
};

}  // namespace rtu2mqtt::bus
