#include "commissioning/write_values.hpp"

namespace rtu2mqtt::commissioning {
namespace {

/// The longest that a save may keep the device busy.
Duration time_to_save(const model::EditSession& session) {
    Duration time = session.quiet;
    for (const model::Step& step : session.commit) {
        if (const auto* check = std::get_if<model::CheckStep>(&step)) time += check->within;
    }
    return time;
}

class ValueWrite final : public DeviceJob {
public:
    ValueWrite(bus::Line& line, const Target& of, const device::Order& order, WriteReport& report)
        : DeviceJob{line, of}, order_{order}, report_{report} {}

private:
    Task<Result<>> work() override {
        // Nothing may stand between a plant and its safe state, not even a device that seems not to answer.
        if (!order_.is_safe || order_.command.dry_run) {
            const Result<> entered = co_await enter();
            if (!entered) co_return entered;
            co_await read_old_values();
        }
        writes_before_ = instrument.writes_sent;
        report_.result = co_await writer.carry_out(order_);
        for (const device::Wish& wish : order_.wishes) {
            report_.units[instrument.map.points[wish.point].name] = unit_of(wish.point);
        }
        if (report_.result.status == model::Status::ok && !order_.command.dry_run) {
            report_.notes = notes_after_write(instrument.map, order_);
        }
        co_return Result<>{};
    }

    /// The daemon has them from its polls. Only the report needs them, so a failure does not matter.
    Task<> read_old_values() {
        device::Points points;
        for (const device::Wish& wish : order_.wishes) {
            if (instrument.map.points[wish.point].has_state()) points.push_back(wish.point);
        }
        static_cast<void>(co_await reader.read_points(points, in_turn));
    }

    Task<> tidy_up() override {
        const unsigned sent_to_open = instrument.writes_sent;
        co_await DeviceJob::tidy_up();
        if (!order_.command.dry_run || !instrument.map.access) co_return;
        note_sent(instrument.map.access->open, sent_to_open);
        note_sent(instrument.map.access->close, instrument.writes_sent - sent_to_open);
    }

    /// The steps may have stopped short, or run twice.
    void note_sent(const model::Steps& steps, unsigned count) {
        std::vector<modbus::Request> writes = procedures.writes_of(steps);
        for (unsigned sent = 0; sent < count && !writes.empty(); ++sent) {
            modbus::Request& write = writes[sent % writes.size()];
            write.unit = instrument.station.unit();
            report_.access_frames.push_back(modbus::to_hex(write));
        }
    }

    // A request may be in flight, so it is not yet known whether anything has been written.
    Duration on_interrupt() override {
        constexpr int requests_to_wind_up = 4;
        writer.abandon();
        if (!writes_before_) return DeviceJob::on_interrupt();
        Duration needed = DeviceJob::on_interrupt() + requests_to_wind_up * instrument.station.timeout();
        for (const model::EditSession& session : instrument.map.sessions) needed += time_to_save(session);
        return needed;
    }

    [[nodiscard]] bool must_finish() const override {
        return writes_before_ && instrument.writes_sent != *writes_before_;
    }

    const device::Order& order_;
    WriteReport& report_;
    /// Set once the order is with the writer.
    std::optional<unsigned> writes_before_;
};

}  // namespace

Result<device::Order> screen_write(Target& target, const model::Command& command) {
    model::DeviceSpec& device = target.device;
    for (const model::Assignment& assignment : command.values) {
        const auto point = device::find_named(*device.map, command.record, assignment.name);
        if (!point) continue;
        if (device.map->points[*point].role == model::Role::polling_switch) {
            return model::failure("polling is a switch of the daemon, not of the device; set it over MQTT");
        }
        if (target.is_from_site) continue;
        const auto record = device.map->find_record(command.record);
        (record ? device.writable_records.at(*record) : device.writable_points.at(*point)) = true;
    }
    return device::screen(command, device);
}

std::string write_warning(const Target& target, const device::Order& order) {
    // A site file has confirmed each dangerous point already, by listing its exact name.
    if (target.is_from_site || order.command.dry_run) return "";
    const model::DeviceMap& map = *target.device.map;
    const bool is_dangerous_record = order.record && map.records[*order.record].dangerous;
    std::string names;
    for (const device::Wish& wish : order.wishes) {
        const model::Point& point = map.points[wish.point];
        if (point.writing.dangerous || is_dangerous_record) names += (names.empty() ? "" : ", ") + point.name;
    }
    return names.empty() ? "" : "Writing " + names + " is dangerous: it can cut the link or destroy data.";
}

std::vector<std::string> notes_after_write(const model::DeviceMap& map, const device::Order& order) {
    std::vector<std::string> notes;
    for (const device::Wish& wish : order.wishes) {
        const model::Point& point = map.points[wish.point];
        const bool matters = point.writing.dangerous || wish.point == map.address_by_broadcast;
        if (matters && !point.display.description.empty())
            notes.push_back(point.name + ": " + point.display.description);
    }
    return notes;
}

std::unique_ptr<Job> make_value_write(bus::Line& line, const Target& target, const device::Order& order,
                                      WriteReport& report) {
    return std::make_unique<ValueWrite>(line, target, order, report);
}

}  // namespace rtu2mqtt::commissioning
