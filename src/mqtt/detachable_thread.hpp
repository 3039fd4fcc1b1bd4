#pragma once

#include <pthread.h>

#include <future>
#include <thread>
#include <utility>

#include "model/time.hpp"

namespace rtu2mqtt::mqtt {

/// A thread that can be left behind when it hangs, for example in a name look-up or on a dying disk.
/// Its work must therefore share the ownership of all that it touches.
class DetachableThread {
public:
    template <typename Work>
    DetachableThread(const char* name, Work work) {
        std::promise<void> end;
        ended_ = end.get_future();
        thread_ = std::thread{[name, work = std::move(work), end = std::move(end)]() mutable {
            pthread_setname_np(pthread_self(), name);
            work();
            end.set_value();
        }};
    }

    ~DetachableThread() { wait_until(model::TimePoint{}); }
    DetachableThread(const DetachableThread&) = delete;
    DetachableThread& operator=(const DetachableThread&) = delete;

    /// Leaves the thread to itself if it has not ended by then.
    void wait_until(model::TimePoint deadline) {
        if (!thread_.joinable()) return;
        if (ended_.wait_until(deadline) == std::future_status::ready) {
            thread_.join();
        } else {
            thread_.detach();
        }
    }

private:
    std::future<void> ended_;
    std::thread thread_;
};

}  // namespace rtu2mqtt::mqtt
