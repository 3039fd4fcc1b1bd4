#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace rtu2mqtt::bus {

namespace detail {

template <typename T>
struct Returned {
    std::optional<T> value;
    void return_value(T returned) { value.emplace(std::move(returned)); }
    T take() { return std::move(*value); }
};

template <>
struct Returned<void> {
    void return_void() {}
    void take() {}
};

}  // namespace detail

/// A procedure that reads from top to bottom, and lets the line serve others at each `co_await`.
/// It runs once awaited or started. Destroying it cancels it, and withdraws whatever it waits for.
///
/// GCC 12 miscompiles `co_await` inside conditions and next to braced temporaries: give each its own statement.
template <typename T = void>
class [[nodiscard]] Task {
public:
    struct Promise : detail::Returned<T> {
        std::coroutine_handle<> caller = std::noop_coroutine();

        struct ResumeCaller : std::suspend_always {
            std::coroutine_handle<> await_suspend(std::coroutine_handle<Promise> self) noexcept {
                return self.promise().caller;
            }
        };

        Task get_return_object() { return Task{std::coroutine_handle<Promise>::from_promise(*this)}; }
        std::suspend_always initial_suspend() noexcept { return {}; }
        ResumeCaller final_suspend() noexcept { return {}; }
        // Errors are values here, so this is a bug or exhausted memory: restart rather than limp on.
        void unhandled_exception() { std::terminate(); }
    };
    using promise_type = Promise;

    Task() = default;
    Task(Task&& other) noexcept : handle_{std::exchange(other.handle_, {})} {}
    Task& operator=(Task&& other) noexcept {
        std::swap(handle_, other.handle_);
        return *this;
    }
    ~Task() {
        if (handle_) handle_.destroy();
    }

    /// Runs it to its first wait, for a task that nothing awaits.
    void start() { handle_.resume(); }
    [[nodiscard]] bool done() const { return !handle_ || handle_.done(); }

    [[nodiscard]] bool await_ready() const noexcept { return false; }
    std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) noexcept {
        handle_.promise().caller = caller;
        return handle_;
    }
    T await_resume() { return handle_.promise().take(); }

private:
    explicit Task(std::coroutine_handle<Promise> handle) : handle_{handle} {}

    std::coroutine_handle<Promise> handle_{};
};

}  // namespace rtu2mqtt::bus
