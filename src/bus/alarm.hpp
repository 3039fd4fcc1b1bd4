#pragma once

#include <coroutine>
#include <map>
#include <optional>
#include <vector>

#include "bus/task.hpp"
#include "model/time.hpp"

namespace rtu2mqtt::bus {

using model::Duration;
using model::never;
using model::TimePoint;

class Alarm;

/// The tasks of one line that wait for a time.
class AlarmQueue {
public:
    [[nodiscard]] TimePoint next() const { return sleepers_.empty() ? never : sleepers_.begin()->first; }

    /// Resumes one task whose time has come. False when there is none.
    bool wake_one(TimePoint now);

private:
    friend class Alarm;
    using Sleepers = std::multimap<TimePoint, Alarm*>;

    Sleepers sleepers_;
};

/// Lets one task sleep until a time, or until something happens.
class Alarm {
public:
    explicit Alarm(AlarmQueue& alarms) : alarms_{alarms} {}
    ~Alarm() { withdraw(); }
    Alarm(const Alarm&) = delete;
    Alarm& operator=(const Alarm&) = delete;

    struct Sleep : std::suspend_always {
        Sleep(Alarm& of, TimePoint until) : alarm{of}, time{until} {}
        void await_suspend(std::coroutine_handle<> task) const { alarm.set(task, time); }

        Alarm& alarm;
        TimePoint time;
    };

    [[nodiscard]] Sleep until(TimePoint time) { return {*this, time}; }

    /// Ends the current sleep, or else the next. The sleeper resumes from the line's loop, never from in here.
    void ring();

private:
    friend class AlarmQueue;

    void set(std::coroutine_handle<> task, TimePoint time);
    void withdraw();

    AlarmQueue& alarms_;
    std::coroutine_handle<> task_{};
    std::optional<AlarmQueue::Sleepers::iterator> entry_{};
    bool rung_ = false;
};

/// Lets any number of tasks wait until something has changed. Each then looks for itself whether that concerns it.
class ChangeSignal {
public:
    explicit ChangeSignal(AlarmQueue& alarms) : alarms_{alarms} {}

    /// Ends at the next `notify`, or at `until`.
    Task<> wait(TimePoint until = never);
    void notify();

private:
    AlarmQueue& alarms_;
    std::vector<Alarm*> waiting_;
};

}  // namespace rtu2mqtt::bus
