#include "mqtt/health.hpp"

#include <fmt/core.h>

#include <chrono>
#include <utility>

namespace rtu2mqtt::mqtt {
namespace {

HealthFigure counter_figure(const std::string& key, std::string title, bool enabled) {
    return {"HEALTH_" + key, key, std::move(title), "", "total_increasing", enabled};
}

HealthFigure gauge_figure(const std::string& key, std::string title, std::string_view unit) {
    return {"HEALTH_" + key, key, std::move(title), unit, "measurement", false};
}

std::string count_json(const model::Counter& counter) { return std::to_string(counter.load()); }

}  // namespace

const std::vector<HealthFigure>& device_figures() {
    static const std::vector<HealthFigure> figures{
        counter_figure("requests", "Modbus requests", false),
        counter_figure("timeouts", "Modbus timeouts", true),
        counter_figure("crc_errors", "Modbus CRC errors", true),
        counter_figure("exceptions", "Modbus exceptions", false),
        gauge_figure("reply_time", "Modbus reply time", "ms"),
    };
    return figures;
}

std::vector<HealthFigure> bridge_figures(const model::Plant& plant) {
    std::vector<HealthFigure> figures{
        counter_figure("connects", "Broker connections", true),
        gauge_figure("telemetry_waiting", "Telemetry waiting", ""),
        counter_figure("telemetry_dropped", "Telemetry dropped", true),
        gauge_figure("buffer_bytes", "Telemetry buffer size", "B"),
        {"HEALTH_buffer", "buffer", "Telemetry buffer", "", "", true},
    };
    for (const auto& line : plant.lines) {
        figures.push_back(gauge_figure("load_" + line->name, fmt::format("Line {} load", line->name), "%"));
    }
    return figures;
}

void announce_figures(const Topics& topics, const EntityOwner& owner, const std::vector<HealthFigure>& figures,
                      const std::string& state_topic, Outbox& outbox) {
    for (const auto& figure : figures) {
        auto config = begin_config(topics, owner, figure.entity, figure.title);
        config.text("state_topic", state_topic).text("value_template", "{{ value_json['" + figure.key + "'] }}");
        config.text("entity_category", "diagnostic");
        config.text("unit_of_measurement", figure.unit).text("state_class", figure.state_class);
        if (!figure.enabled) config.raw("enabled_by_default", "false");
        outbox.retain(topics.config("sensor", object_id(owner.name, figure.entity)), config.finish());
    }
}

std::string DeviceHealth::report(const model::DeviceStatistics& statistics) {
    const std::uint64_t replies = statistics.replies;
    const model::Duration reply_time = statistics.reply_time;
    std::string mean = "null";
    if (replies > replies_) {
        const std::chrono::duration<double, std::milli> total = reply_time - reply_time_;
        mean = fmt::format("{:.1f}", total.count() / static_cast<double>(replies - replies_));
    }
    replies_ = replies;
    reply_time_ = reply_time;

    JsonObject health;
    health.raw("requests", count_json(statistics.requests)).raw("timeouts", count_json(statistics.timeouts));
    health.raw("crc_errors", count_json(statistics.crc_errors)).raw("exceptions", count_json(statistics.exceptions));
    return health.raw("reply_time", mean).finish();
}

std::string bridge_health(const model::Plant& plant, const model::BrokerStatistics& statistics) {
    JsonObject health;
    health.raw("connects", count_json(statistics.connects));
    health.raw("telemetry_waiting", count_json(statistics.telemetry_waiting));
    health.raw("telemetry_dropped", count_json(statistics.telemetry_dropped));
    health.raw("buffer_bytes", count_json(statistics.buffer_bytes));
    health.text("buffer", statistics.buffer_failing ? "failing" : "ok");
    for (const auto& line : plant.lines) {
        health.raw("load_" + line->name, fmt::format("{:.1f}", line->statistics.load * 100));
    }
    return health.finish();
}

}  // namespace rtu2mqtt::mqtt
