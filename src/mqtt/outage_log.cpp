#include "mqtt/outage_log.hpp"

#include <spdlog/spdlog.h>

#include <chrono>
#include <utility>

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::chrono::seconds lasting_connection{10};
constexpr std::chrono::minutes steady_connection{5};
constexpr std::chrono::minutes long_outage{1};
constexpr std::chrono::minutes count_interval{10};
constexpr int drops_logged = 2;

}  // namespace

void OutageLog::on_failure(const std::string& cause, model::TimePoint now) {
    if (now >= long_outage_at_) {
        long_outage_at_ = model::never;
        if (!has_logged_absence_) logged_causes_.clear();
    }
    if (!logged_causes_.insert(cause).second) return;
    has_logged_absence_ = true;
    spdlog::warn("{}: cannot connect to the broker at {}: {}; retrying", name_, broker_, cause);
}

void OutageLog::on_connected(std::string_view protocol, model::TimePoint now) {
    connected_at_ = now;
    if (std::exchange(has_logged_absence_, false))
        spdlog::info("{}: connected to the broker at {} ({})", name_, broker_, protocol);
}

void OutageLog::on_lost(const std::string& cause, model::TimePoint now) {
    brief_connections_ = now - connected_at_ < lasting_connection ? brief_connections_ + 1 : 0;
    long_outage_at_ = now + long_outage;
    if (now - connected_at_ >= steady_connection) drops_ = 0;
    if (++drops_ == 1) logged_causes_.clear();
    if (drops_ <= drops_logged) {
        has_logged_absence_ = true;
        spdlog::warn("{}: lost the broker at {}: {}", name_, broker_, cause);
    } else if (drops_ == drops_logged + 1 || now - counted_at_ >= count_interval) {
        counted_at_ = now;
        spdlog::warn(
            "{}: the broker at {} keeps dropping the connection ({}; {} times so far); another client may have the "
            "same client id. Until a connection lasts 5 minutes, the bridge now logs only a count of the drops",
            name_, broker_, cause, drops_);
    }
}

}  // namespace rtu2mqtt::mqtt
