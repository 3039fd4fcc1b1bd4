#pragma once

#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "model/time.hpp"

namespace rtu2mqtt::mqtt {

/// Logs each cause of an outage once. A connection that keeps dropping is logged only the first few times.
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
    std::set<std::string> logged_causes_;
    model::TimePoint connected_at_{};
    int brief_connections_ = 0;
};

}  // namespace rtu2mqtt::mqtt
