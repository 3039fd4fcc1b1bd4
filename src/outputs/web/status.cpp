#include "outputs/web/status.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <span>
#include <sstream>
#include <vector>

#include "model/json.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::outputs::web {
namespace {

using model::Json;
using model::Point;
using model::PointIndex;

/// Worked out here, because a phone's clock need not agree with ours.
std::int64_t age_ms(model::WallTime then, model::WallTime now) {
    return std::max<std::int64_t>(0, std::chrono::duration_cast<std::chrono::milliseconds>(now - then).count());
}

Json figure_json(double figure) { return model::Decimal::shortest(static_cast<float>(figure)); }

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

Json point_json(const Point& point, const model::Reading& reading, model::WallTime now) {
    Json json = Json::object({{"name", point.name},
                              {"title", point.display.name.empty() ? point.name : point.display.name},
                              {"kind", kind_name(point.kind())},
                              {"plotted", is_plotted(point)}});
    if (const auto* unknown = std::get_if<model::Unknown>(&reading.value)) {
        json.add("value", {}).add("reason", unknown->reason);
    } else {
        // As text, because JavaScript would round a 64-bit number.
        json.add("value", to_text(reading.value));
    }
    if (reading.format) json.add("unit", reading.format->unit).add("class", reading.format->device_class);
    if (point.display.precision) json.add("precision", *point.display.precision);
    if (reading.read_at != model::WallTime{}) json.add("age_ms", age_ms(reading.read_at, now));
    return json;
}

Json traffic_json(const model::DeviceStatistics& statistics) {
    Json json = Json::object({{"requests", statistics.requests.load()},
                              {"timeouts", statistics.timeouts.load()},
                              {"crc_errors", statistics.crc_errors.load()},
                              {"exceptions", statistics.exceptions.load()},
                              {"other_errors", statistics.other_errors.load()}});
    if (const auto replies = statistics.replies.load(); replies > 0) {
        const std::chrono::duration<double, std::milli> total = statistics.reply_time.load();
        json.add("mean_reply_ms", figure_json(total.count() / static_cast<double>(replies)));
    }
    return json;
}

/// What the page shows of a device, taken under one lock. `snapshot.readings` has only the wanted points.
struct DeviceView {
    model::DeviceSnapshot snapshot;
    bool paused = false;

    [[nodiscard]] std::string_view state() const {
        if (paused) return "paused";
        return snapshot.online ? "online" : "offline";
    }
};

DeviceView view_of(const model::DeviceState& device, std::span<const PointIndex> wanted) {
    return device.read([&](const model::DeviceSnapshot& all) {
        DeviceView device_view{{all.online, all.last_error, all.last_error_at, all.identity, {}},
                               is_paused(*device.spec().map, all)};
        for (const PointIndex index : wanted) device_view.snapshot.readings.push_back(all.readings[index]);
        return device_view;
    });
}

void add_details(Json& json, const model::DeviceState& device, const DeviceView& device_view,
                 std::span<const PointIndex> wanted, model::WallTime now) {
    const model::Identity& identity = device_view.snapshot.identity;
    json.add("model", identity.model).add("serial", identity.serial).add("firmware", identity.firmware);
    json.add("traffic", traffic_json(device.statistics()));
    Json points = Json::array();
    for (std::size_t i = 0; i < wanted.size(); ++i) {
        points.push_back(point_json(device.spec().map->points[wanted[i]], device_view.snapshot.readings[i], now));
    }
    json.add("points", points);
}

Json device_json(const model::DeviceState& device, const Selection& selection, const StatusQuery& query,
                 model::WallTime now) {
    const model::DeviceSpec& spec = device.spec();
    const bool matches = selection.device_matches || !selection.points.empty();
    const bool shown = matches && (!query.show || query.show->contains(spec.name));
    const std::size_t count = query.expand.contains(spec.name) ? selection.points.size() : selection.leading;
    const auto wanted = std::span{selection.points}.first(shown ? count : 0);
    const DeviceView device_view = view_of(device, wanted);

    Json json = Json::object({{"name", spec.name},
                              {"title", spec.title.empty() ? spec.name : spec.title},
                              {"line", spec.line},
                              {"address", spec.address},
                              {"map", spec.map->name},
                              {"state", device_view.state()},
                              {"matches", matches},
                              {"leading", selection.leading},
                              {"folded", selection.points.size() - selection.leading}});
    if (!device_view.snapshot.last_error.empty()) {
        json.add("error", device_view.snapshot.last_error)
            .add("error_age_ms", age_ms(device_view.snapshot.last_error_at, now));
    }
    if (shown) add_details(json, device, device_view, wanted, now);
    return json;
}

Json line_json(const std::shared_ptr<const model::LineState>& line) {
    return Json::object({{"name", line->name},
                         {"description", line->description},
                         {"open", line->statistics.open.load()},
                         {"load", figure_json(line->statistics.load)},
                         {"demand", figure_json(line->statistics.demand)},
                         {"missed_deadlines", line->statistics.missed_deadlines.load()}});
}

Json broker_json(const model::BrokerStatistics& broker) {
    return Json::object({{"connected", broker.connected.load()},
                         {"telemetry_waiting", broker.telemetry_waiting.load()},
                         {"telemetry_dropped", broker.telemetry_dropped.load()},
                         {"buffer_failing", broker.buffer_failing.load()}});
}

Json command_json(const CommandLog::Entry& entry, model::WallTime now) {
    return Json::object({{"number", entry.number},
                         {"age_ms", age_ms(entry.at, now)},
                         {"target", entry.target},
                         {"status", to_text(entry.status)},
                         {"summary", entry.summary},
                         {"reason", entry.reason}});
}

}  // namespace

std::string render_status(const View& view, const StatusQuery& query) {
    const auto filter = words_of(query.filter);
    const Json devices = Json::array(view.plant.devices, [&](const auto& device) {
        return device_json(*device, select_points(device->spec(), filter), query, view.now);
    });
    const Json commands =
        Json::array(view.commands.recent(), [&](const auto& entry) { return command_json(entry, view.now); });
    return Json::object({{"version", RTU2MQTT_VERSION},
                         {"responsive", view.responsive},
                         {"broker", broker_json(view.broker)},
                         {"lines", Json::array(view.plant.lines, line_json)},
                         {"devices", devices},
                         {"commands", commands}})
        .text();
}

std::string render_health(const View& view) {
    const char* broker = view.broker.connected ? "connected" : "disconnected";
    return Json::object({{"status", view.responsive ? "ok" : "stuck"}, {"broker", broker}}).text();
}

}  // namespace rtu2mqtt::outputs::web
