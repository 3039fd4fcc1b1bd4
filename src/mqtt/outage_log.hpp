#pragma once

#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "model/time.hpp"

namespace rtu2mqtt::mqtt {

/// Tells of each cause of an outage once, and only once of a connection that keeps dropping.
class OutageLog {
public:
    explicit OutageLog(std::string broker) : broker_{std::move(broker)} {}

    void on_failure(const std::string& cause);
    void on_connected(std::string_view protocol, model::TimePoint now);
    void on_lost(const std::string& cause, model::TimePoint now);

    /// Connections in a row that lasted only moments.
    [[nodiscard]] int brief_connections() const { return brief_connections_; }

private:
    std::string broker_;
    std::set<std::string> told_causes_;
    model::TimePoint connected_at_{};
    int brief_connections_ = 0;
};

}  // namespace rtu2mqtt::mqtt
