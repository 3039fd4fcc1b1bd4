#pragma once

#include <poll.h>

#include <span>
#include <string>
#include <utility>

#include "modbus/link_settings.hpp"

namespace rtu2mqtt::modbus {

/// Owns a file descriptor.
class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int number) : number_(number) {}
    Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    Descriptor& operator=(Descriptor other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Descriptor();

    /// -1 when there is none, which `poll` skips.
    [[nodiscard]] int get() const { return number_; }
    explicit operator bool() const { return number_ >= 0; }

private:
    int number_ = -1;
};

/// Lets any thread end another's wait.
class Waker {
public:
    Waker();

    void wake() const;
    void clear() const;
    [[nodiscard]] int descriptor() const { return event_.get(); }

private:
    Descriptor event_;
};

/// Waits until one of `watched` has an event, or to the nanosecond until `until`. Looks even when that has passed.
void wait_for_events(std::span<pollfd> watched, TimePoint until);

/// Stops the kernel from stretching this thread's waits, by 50 µs each, to save wake-ups.
void sharpen_timers();

/// "No such file or directory"
std::string system_message(int error_number);

}  // namespace rtu2mqtt::modbus
