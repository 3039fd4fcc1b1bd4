#include "mqtt/outage_log.hpp"

#include <spdlog/spdlog.h>

#include <chrono>

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::chrono::seconds lasting_connection{10};
constexpr int brief_connections_logged = 4;

}  // namespace

void OutageLog::on_failure(const std::string& cause) {
    if (!logged_causes_.insert(cause).second) return;
    spdlog::warn("mqtt: cannot connect to the broker at {}: {}; retrying", broker_, cause);
}

void OutageLog::on_connected(std::string_view protocol, model::TimePoint now) {
    connected_at_ = now;
    const bool has_logged_failure = !std::exchange(logged_causes_, {}).empty();
    if (has_logged_failure || brief_connections_ < brief_connections_logged) {
        spdlog::info("mqtt: connected to the broker at {} ({})", broker_, protocol);
    }
}

void OutageLog::on_lost(const std::string& cause, model::TimePoint now) {
    brief_connections_ = now - connected_at_ < lasting_connection ? brief_connections_ + 1 : 0;
    if (brief_connections_ < brief_connections_logged) {
        spdlog::warn("mqtt: lost the broker at {}: {}", broker_, cause);
    } else if (brief_connections_ == brief_connections_logged) {
        spdlog::warn(
            "mqtt: the broker at {} keeps dropping the connection ({}); another client may have the same client id. "
            "Further drops are not logged until a connection lasts",
            broker_, cause);
    }
}

}  // namespace rtu2mqtt::mqtt
