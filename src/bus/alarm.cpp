#include "bus/alarm.hpp"

#include <utility>

namespace rtu2mqtt::bus {

bool AlarmQueue::wake_one(TimePoint now) {
    if (sleepers_.empty() || next() > now) return false;
    Alarm& alarm = *sleepers_.begin()->second;
    alarm.withdraw();
    alarm.task_.resume();
    return true;
}

void Alarm::ring() {
    rung_ = true;
    if (entry_) set(task_, never);
}

void Alarm::set(std::coroutine_handle<> task, TimePoint time) {
    withdraw();
    task_ = task;
    entry_ = alarms_.sleepers_.emplace(std::exchange(rung_, false) ? TimePoint::min() : time, this);
}

void Alarm::withdraw() {
    if (entry_) alarms_.sleepers_.erase(*entry_);
    entry_.reset();
}

Task<> ChangeSignal::wait(TimePoint until) {
    // It also leaves the list when its task is destroyed while it waits.
    struct Waiter {
        std::vector<Alarm*>& list;
        Alarm alarm;
        ~Waiter() { std::erase(list, &alarm); }
    };
    Waiter waiter{waiting_, Alarm{alarms_}};
    waiting_.push_back(&waiter.alarm);
    co_await waiter.alarm.until(until);
}

void ChangeSignal::notify() {
    for (Alarm* alarm : waiting_) alarm->ring();
}

}  // namespace rtu2mqtt::bus
