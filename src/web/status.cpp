#include "web/status.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <span>
#include <sstream>
#include <vector>

#include "web/json_writer.hpp"

namespace rtu2mqtt::web {
namespace {

using model::Point;
using model::PointIndex;

/// Worked out here, because a phone's clock need not agree with ours.
std::int64_t age_ms(model::WallTime then, model::WallTime now) {
    return std::max<std::int64_t>(0, std::chrono::duration_cast<std::chrono::milliseconds>(now - then).count());
}

std::string figure_json(double figure) {
    const auto decimal = model::Decimal::shortest(static_cast<float>(figure));
    return decimal ? decimal->text() : "null";
}

std::vector<std::string> words_of(const std::string& filter) {
    constexpr std::size_t most_words = 8;
    std::istringstream stream{model::lower_case(filter)};
    std::vector<std::string> words;
    for (std::string word; words.size() < most_words && stream >> word;) words.push_back(word);
    return words;
}

bool is_plotted(const Point& point) {
    return point.kind() == model::Kind::number && point.polling.poll_class == model::PollClass::measurement;
}

/// A device's points that pass the filter, the leading ones first.
struct Selection {
    std::vector<PointIndex> points;
    std::size_t leading = 0;
    bool device_matches = false;
};

Selection select_points(const model::DeviceSpec& spec, const std::vector<std::string>& filter) {
    const std::string device_names = model::lower_case(spec.name + ' ' + spec.title + ' ' + spec.line);
    std::vector<std::string> words = filter;
    std::erase_if(words, [&](const std::string& word) { return device_names.find(word) != std::string::npos; });
    const auto passes = [&](const Point& point) {
        if (words.empty()) return true;
        const std::string names = model::lower_case(point.name + ' ' + point.display.name);
        return std::ranges::all_of(words, [&](const auto& word) { return names.find(word) != std::string::npos; });
    };

    std::vector<PointIndex> primary;
    std::vector<PointIndex> others;
    for (PointIndex index = 0; index < spec.map->points.size(); ++index) {
        const Point& point = spec.map->points[index];
        if (!point.has_state() || !passes(point)) continue;
        const bool is_primary = point.display.category == model::Category::primary && point.display.enabled;
        (is_primary ? primary : others).push_back(index);
    }
    std::ranges::stable_partition(primary, [&](PointIndex index) { return is_plotted(spec.map->points[index]); });
    // What somebody searched for is never folded away for being minor.
    const bool only_primary = words.empty() && !primary.empty();
    const std::size_t leading = primary.size() + (only_primary ? 0 : others.size());
    primary.insert(primary.end(), others.begin(), others.end());
    return {std::move(primary), std::min(leading, most_leading_points), words.empty()};
}

std::string_view kind_name(model::Kind kind) {
    constexpr std::array names{"number", "boolean", "label", "text", "button"};
    return names.at(static_cast<std::size_t>(kind));
}

JsonObject point_json(const Point& point, const model::Reading& reading, model::WallTime now) {
    JsonObject json;
    json.text("name", point.name)
        .text("title", point.display.name.empty() ? point.name : point.display.name)
        .text("kind", kind_name(point.kind()))
        .flag("plotted", is_plotted(point));
    if (const auto* unknown = std::get_if<model::Unknown>(&reading.value)) {
        json.json("value", "null").text("reason", unknown->reason);
    } else {
        // As text, because JavaScript would round a 64-bit number.
        json.text("value", to_text(reading.value));
    }
    if (reading.format) json.text("unit", reading.format->unit).text("class", reading.format->device_class);
    if (point.display.precision) json.number("precision", *point.display.precision);
    if (reading.read_at != model::WallTime{}) json.number("age_ms", age_ms(reading.read_at, now));
    return json;
}

JsonObject traffic_json(const model::DeviceStatistics& statistics) {
    JsonObject json;
    json.number("requests", statistics.requests.load())
        .number("timeouts", statistics.timeouts.load())
        .number("crc_errors", statistics.crc_errors.load())
        .number("exceptions", statistics.exceptions.load())
        .number("other_errors", statistics.other_errors.load());
    if (const auto replies = statistics.replies.load(); replies > 0) {
        const std::chrono::duration<double, std::milli> total = statistics.reply_time.load();
        json.json("mean_reply_ms", figure_json(total.count() / static_cast<double>(replies)));
    }
    return json;
}

/// What the page shows of a device, taken under one lock. `snapshot.readings` has only the wanted points.
struct Glance {
    model::DeviceSnapshot snapshot;
    bool paused = false;

    [[nodiscard]] std::string_view state() const {
        if (paused) return "paused";
        return snapshot.online ? "online" : "offline";
    }
};

Glance glance_at(const model::DeviceState& device, std::span<const PointIndex> wanted) {
    return device.read([&](const model::DeviceSnapshot& all) {
        Glance glance{{all.online, all.last_error, all.last_error_at, all.identity, {}},
                      is_paused(*device.spec().map, all)};
        for (const PointIndex index : wanted) glance.snapshot.readings.push_back(all.readings[index]);
        return glance;
    });
}

void add_details(JsonObject& json, const model::DeviceState& device, const Glance& glance,
                 std::span<const PointIndex> wanted, model::WallTime now) {
    const model::Identity& identity = glance.snapshot.identity;
    json.text("model", identity.model).text("serial", identity.serial).text("firmware", identity.firmware);
    json.json("traffic", traffic_json(device.statistics()).done());
    JsonArray points;
    for (std::size_t i = 0; i < wanted.size(); ++i) {
        points.add(point_json(device.spec().map->points[wanted[i]], glance.snapshot.readings[i], now));
    }
    json.json("points", points.done());
}

JsonObject device_json(const model::DeviceState& device, const Selection& selection, const StatusQuery& query,
                       model::WallTime now) {
    const model::DeviceSpec& spec = device.spec();
    const bool matches = selection.device_matches || !selection.points.empty();
    const bool shown = matches && (!query.show || query.show->contains(spec.name));
    const std::size_t count = query.expand.contains(spec.name) ? selection.points.size() : selection.leading;
    const auto wanted = std::span{selection.points}.first(shown ? count : 0);
    const Glance glance = glance_at(device, wanted);

    JsonObject json;
    json.text("name", spec.name)
        .text("title", spec.title.empty() ? spec.name : spec.title)
        .text("line", spec.line)
        .number("address", spec.address)
        .text("map", spec.map->name)
        .text("state", glance.state())
        .flag("matches", matches)
        .number("leading", selection.leading)
        .number("folded", selection.points.size() - selection.leading);
    if (!glance.snapshot.last_error.empty()) {
        json.text("error", glance.snapshot.last_error)
            .number("error_age_ms", age_ms(glance.snapshot.last_error_at, now));
    }
    if (shown) add_details(json, device, glance, wanted, now);
    return json;
}

JsonObject line_json(const model::LineState& line) {
    return JsonObject{}
        .text("name", line.name)
        .text("description", line.description)
        .flag("open", line.statistics.open)
        .json("load", figure_json(line.statistics.load))
        .json("demand", figure_json(line.statistics.demand))
        .number("missed_deadlines", line.statistics.missed_deadlines.load());
}

JsonObject broker_json(const model::BrokerStatistics& broker) {
    return JsonObject{}
        .flag("connected", broker.connected)
        .number("telemetry_waiting", broker.telemetry_waiting.load())
        .number("telemetry_dropped", broker.telemetry_dropped.load())
        .flag("buffer_failing", broker.buffer_failing);
}

JsonObject command_json(const CommandLog::Entry& entry, model::WallTime now) {
    return JsonObject{}
        .number("number", entry.number)
        .number("age_ms", age_ms(entry.at, now))
        .text("target", entry.target)
        .text("status", to_text(entry.status))
        .text("summary", entry.summary)
        .text("reason", entry.reason);
}

}  // namespace

std::string render_status(const View& view, const StatusQuery& query) {
    const auto filter = words_of(query.filter);
    JsonArray lines;
    JsonArray devices;
    JsonArray commands;
    for (const auto& line : view.plant.lines) lines.add(line_json(*line));
    for (const auto& device : view.plant.devices) {
        devices.add(device_json(*device, select_points(device->spec(), filter), query, view.now));
    }
    for (const CommandLog::Entry& entry : view.commands.recent()) commands.add(command_json(entry, view.now));
    return JsonObject{}
        .text("version", RTU2MQTT_VERSION)
        .flag("responsive", view.responsive)
        .json("broker", broker_json(view.broker).done())
        .json("lines", lines.done())
        .json("devices", devices.done())
        .json("commands", commands.done())
        .done();
}

std::string render_health(const View& view) {
    return JsonObject{}
        .text("status", view.responsive ? "ok" : "stuck")
        .text("broker", view.broker.connected ? "connected" : "disconnected")
        .done();
}

}  // namespace rtu2mqtt::web
