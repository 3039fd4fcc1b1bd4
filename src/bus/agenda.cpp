#include "bus/agenda.hpp"

#include <utility>

namespace rtu2mqtt::bus {

bool Agenda::wake_one(TimePoint now) {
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
    entry_ = agenda_.sleepers_.emplace(std::exchange(rung_, false) ? TimePoint::min() : time, this);
}

void Alarm::withdraw() {
    if (entry_) agenda_.sleepers_.erase(*entry_);
    entry_.reset();
}

}  // namespace rtu2mqtt::bus
