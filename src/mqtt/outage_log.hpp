#pragma once

#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "model/time.hpp"

namespace rtu2mqtt::mqtt {

/// Logs each cause of an outage once. A broker that comes and goes is logged the first few times, and then only
/// counted.
class OutageLog {
public:
    /// `name` starts each line.
    OutageLog(std::string name, std::string broker) : name_{std::move(name)}, broker_{std::move(broker)} {}

    void on_failure(const std::string& cause, model::TimePoint now);
    void on_connected(std::string_view protocol, model::TimePoint now);
    void on_lost(const std::string& cause, model::TimePoint now);

    /// Connections in a row that lasted only moments.
    [[nodiscard]] int brief_connections() const { return brief_connections_; }

private:
    std::string name_;
    std::string broker_;
    std::set<std::string> logged_causes_;
    model::TimePoint connected_at_{};
    int brief_connections_ = 0;
    /// Since a connection last held for minutes.
    int drops_ = 0;
    model::TimePoint counted_at_{};
    /// When the present outage will be logged even though the broker keeps coming and going.
    model::TimePoint long_outage_at_ = model::never;
    /// Whether the log's last word is that there is no connection.
    bool has_logged_absence_ = true;
};

}  // namespace rtu2mqtt::mqtt
