#include "bridge/daemon.hpp"

#include <malloc.h>
#include <spdlog/spdlog.h>
#include <systemd/sd-daemon.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <optional>

#include "bridge/bridge.hpp"
#include "mqtt/paho_workarounds.hpp"

namespace rtu2mqtt::bridge {

using namespace std::chrono_literals;
using model::Duration;

namespace {

constexpr Duration reload_check_interval = 5ms;
constexpr Duration status_interval = 5s;

/// Takes signals synchronously. Threads started later inherit the mask, so none of them is ever interrupted.
class Signals {
public:
    Signals() {
        sigemptyset(&set_);
        for (const int number : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&set_, number);
        pthread_sigmask(SIG_BLOCK, &set_, nullptr);
    }

    /// The signal's number, or -1 when the time has passed.
    [[nodiscard]] int wait(std::optional<Duration> time) const {
        if (!time) return sigwaitinfo(&set_, nullptr);
        const auto seconds = std::chrono::floor<std::chrono::seconds>(*time);
        const timespec limit{static_cast<time_t>(seconds.count()),
                             static_cast<long>(std::chrono::nanoseconds{*time - seconds}.count())};
        return sigtimedwait(&set_, nullptr, &limit);
    }

private:
    sigset_t set_{};
};

/// False when no service manager listens.
bool tell_systemd(const std::string& state) { return sd_notify(0, state.c_str()) > 0; }

Duration report_interval() {
    std::uint64_t watchdog_microseconds = 0;
    if (sd_watchdog_enabled(0, &watchdog_microseconds) <= 0) return status_interval;
    return std::min<Duration>(std::chrono::microseconds{watchdog_microseconds} / 3, status_interval);
}

void report_to_systemd(const Bridge& bridge) {
    tell_systemd(bridge.is_responsive() ? "WATCHDOG=1\nSTATUS=" + bridge.status() : "STATUS=a thread is stuck");
}

void log_warnings(const config::Site& site) {
    for (const config::Problem& warning : site.warnings) spdlog::warn("{}", config::to_text(warning));
}

/// Parsing a site and publishing all its states take far more memory than running, and the allocator would keep it.
class SpareMemory {
public:
    /// Call it before any thread starts. The allocator would raise this limit by itself, and each thread's heap would
    /// then keep a megabyte or more at its end, where `malloc_trim` does not reach.
    static void limit() { mallopt(M_TRIM_THRESHOLD, 128 << 10); }  // NOLINT(concurrency-mt-unsafe)

    void release_soon() { due_ = std::chrono::steady_clock::now() + 10s; }

    /// Returns when to call it again, if at all.
    std::optional<Duration> release_if_due() {
        if (due_ == model::never) return std::nullopt;
        if (const Duration left = due_ - std::chrono::steady_clock::now(); left > 0s) return left;
        due_ = model::never;
        malloc_trim(0);
        return std::nullopt;
    }

private:
    model::TimePoint due_ = model::never;
};

void begin_reload(Bridge& bridge, const std::filesystem::path& site_file) {
    tell_systemd("RELOADING=1");
    auto site = config::load_site(site_file);
    if (!site) {
        for (const config::Problem& problem : site.error()) spdlog::error("{}", config::to_text(problem));
        spdlog::error("the reload is refused because of the errors above; the bridge keeps its old settings");
        return;
    }
    log_warnings(*site);
    bridge.begin_reload(std::move(*site));
}

void serve(Bridge& bridge, const Signals& signals, const std::filesystem::path& site_file) {
    // Without a service manager there is nobody to wake up for.
    const auto interval = tell_systemd("READY=1") ? std::optional{report_interval()} : std::nullopt;
    bool is_reloading = false;
    SpareMemory spare_memory;
    spare_memory.release_soon();
    while (true) {
        if (interval) report_to_systemd(bridge);
        auto longest_wait = spare_memory.release_if_due();
        if (interval) longest_wait = interval;
        if (is_reloading) longest_wait = reload_check_interval;
        const int number = signals.wait(longest_wait);
        if (number == SIGTERM || number == SIGINT) break;
        if (number == SIGHUP) {
            begin_reload(bridge, site_file);
            is_reloading = true;
        }
        if (is_reloading && bridge.continue_reload()) {
            is_reloading = false;
            spare_memory.release_soon();
            tell_systemd("READY=1");
        }
    }
    spdlog::info("stopping");
    tell_systemd("STOPPING=1");
}

}  // namespace

bool run_daemon(const std::filesystem::path& site_file, bool trace, const RunInBridge& run_command) {
    const Signals signals;
    mqtt::prepare_process();
    SpareMemory::limit();

    std::optional<Bridge> bridge;
    {
        auto site = config::load_site(site_file);
        if (!site) {
            for (const config::Problem& problem : site.error()) fmt::print(stderr, "{}\n", config::to_text(problem));
            return false;
        }
        spdlog::info("rtu2mqtt " RTU2MQTT_VERSION " starts");
        log_warnings(*site);
        bridge.emplace(std::move(*site), site_file, trace, run_command);
    }
    serve(*bridge, signals, site_file);
    return true;
}

}  // namespace rtu2mqtt::bridge
