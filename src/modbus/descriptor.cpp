#include "modbus/descriptor.hpp"

#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace rtu2mqtt::modbus {

Descriptor::~Descriptor() {
    if (number_ >= 0) ::close(number_);
}

Waker::Waker() : event_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {}

void Waker::wake() const { ::eventfd_write(event_.get(), 1); }

void Waker::clear() const {
    eventfd_t wakes = 0;
    ::eventfd_read(event_.get(), &wakes);
}

void wait_for_events(std::span<pollfd> watched, TimePoint until) {
    using namespace std::chrono;
    for (pollfd& entry : watched) entry.revents = 0;
    while (true) {
        const TimePoint now = steady_clock::now();
        // A day fits a 32-bit time_t; `TimePoint::max()` does not.
        const nanoseconds left = std::clamp(until, now, now + hours{24}) - now;
        timespec timeout{};
        timeout.tv_sec = static_cast<decltype(timeout.tv_sec)>(left / seconds{1});
        timeout.tv_nsec = static_cast<decltype(timeout.tv_nsec)>((left % seconds{1}).count());
        if (::ppoll(watched.data(), watched.size(), &timeout, nullptr) >= 0 || errno != EINTR) return;
    }
}

void sharpen_timers() { ::prctl(PR_SET_TIMERSLACK, 1000UL, 0UL, 0UL, 0UL); }

std::string system_message(int error_number) { return std::generic_category().message(error_number); }

}  // namespace rtu2mqtt::modbus
