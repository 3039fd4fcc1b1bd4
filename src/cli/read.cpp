#include "cli/read.hpp"

#include "cli/commissioning/arguments.hpp"
#include "cli/commissioning/connection.hpp"
#include "cli/commissioning/read_points.hpp"
#include "cli/commissioning/read_raw.hpp"
#include "cli/commissioning/read_records.hpp"

namespace rtu2mqtt::cli {
namespace commissioning {
namespace {

Checked<std::unique_ptr<Job>> make_read(const ReadOptions& options, const Target& target, bus::Line& line) {
    const auto interval = parse_duration_flag("--interval", options.interval, target.device.interval);
    if (!interval) return tl::make_unexpected(interval.error());
    View view;
    if (options.csv) view.style = Style::csv;
    if (options.json) view.style = Style::json;
    if (options.watch) view.watch_interval = *interval;

    const model::DeviceMap& map = *target.device.map;
    if (!options.record.empty()) {
        return parse_record_query(map, options.record, target.words).map([&](const RecordQuery& query) {
            return make_record_read(line, target, view.style, query);
        });
    }
    if (!options.raw.empty()) {
        if (!target.words.empty()) return wrong_usage("--raw reads registers, not points; leave out one or the other");
        return parse_raw_range(options.raw, map.modbus).map([&](const model::Field& range) {
            return make_raw_read(line, target, view, range);
        });
    }
    return choose_points(map, target.words, options.watch).map([&](const device::Points& points) {
        return make_point_read(line, target, view, points);
    });
}

Checked<> read_target(const ReadOptions& options, const Target& target) {
    Connection connection{target.link, target.silence, target.trace};
    auto job = make_read(options, target, connection.line());
    if (!job) return tl::make_unexpected(job.error());
    const Checked<> done = connection.open().and_then([&] { return connection.run(std::move(*job)); });
    // That is how a watch is meant to end.
    return options.watch && connection.was_interrupted() ? Checked<>{} : done;
}

}  // namespace
}  // namespace commissioning

ExitStatus read_device(const ReadOptions& options) {
    using namespace commissioning;
    return conclude(find_target(options.target, {.map = options.raw.empty()}).and_then([&](const Target& target) {
        return read_target(options, target);
    }));
}

}  // namespace rtu2mqtt::cli
