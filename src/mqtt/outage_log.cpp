#include "mqtt/outage_log.hpp"

#include <spdlog/spdlog.h>

#include <chrono>

namespace rtu2mqtt::mqtt {
namespace {

constexpr std::chrono::seconds lasting_connection{10};
constexpr int brief_connections_told = 4;

}  // namespace

void OutageLog::on_failure(const std::string& cause) {
    if (!told_causes_.insert(cause).second) return;
    spdlog::warn("mqtt: cannot connect to the broker at {}: {}; retrying", broker_, cause);
}

void OutageLog::on_connected(std::string_view protocol, model::TimePoint now) {
    connected_at_ = now;
    const bool told_of_failure = !std::exchange(told_causes_, {}).empty();
    if (told_of_failure || brief_connections_ < brief_connections_told) {
        spdlog::info("mqtt: connected to the broker at {} ({})", broker_, protocol);
    }
}

void OutageLog::on_lost(const std::string& cause, model::TimePoint now) {
    brief_connections_ = now - connected_at_ < lasting_connection ? brief_connections_ + 1 : 0;
    if (brief_connections_ < brief_connections_told) {
        spdlog::warn("mqtt: lost the broker at {}: {}", broker_, cause);
    } else if (brief_connections_ == brief_connections_told) {
        spdlog::warn(
            "mqtt: the broker at {} keeps dropping the connection ({}); another client may have the same client id. "
            "Further drops are not logged until a connection lasts",
            broker_, cause);
    }
}

}  // namespace rtu2mqtt::mqtt
