#pragma once

#include <memory>
#include <vector>

#include "bus/line.hpp"
#include "device/read/harmless_reads.hpp"
#include "device/read/read_plan.hpp"
#include "device/read/readings.hpp"

namespace rtu2mqtt::device {

using bus::Priority;
using bus::RequestOptions;
using bus::Task;

/// A value that the device may have taken, and that its reads may not show yet.
struct UnsettledWrite {
    PointIndex point = 0;
    model::Words words{};
    TimePoint until{};
    /// A safe value that shares its registers writes it along.
    bool is_carried_along = true;
    /// All that was sent to the point's `written_span`, so also what was written back with it.
    model::Words sent_words{};
    /// The device had another value before, so a read that shows this one proves that the write has taken effect.
    bool is_a_change = false;
    /// Nothing is left to show, but the write could still undo a safe value. Other commands ignore it.
    bool concerns_only_stops = false;
    /// The point's own change has taken effect. The device may still act on what was written back with it.
    bool has_shown = false;
};

/// What is known of the writes from before the device's line started. It has only times, since the map may be another.
struct EarlierWrites {
    /// Before this, another process may have written anything.
    TimePoint known_since{};
    /// Until then, any register may still change because of a write from before a reload.
    TimePoint unsettled_until{};
};

/// What all the parts of a running device work on.
struct DeviceContext {
    DeviceContext(bus::Line& on, const std::shared_ptr<model::DeviceState>& state, model::DeviceObserver& observer)
        : line{on},
          spec{state->spec()},
          map{*spec.map},
          changed{line.alarms()},
          channel{{modbus::UnitId{spec.address}, map.modbus.timeout, harmless_reads(map), [this] { changed.notify(); },
                   map.modbus.full_timeout},
                  line.wire(),
                  state->statistics()},
          planner{map, line.wire()},
          readings{state, observer, line.log()} {
        line.attach(channel);
    }

    ~DeviceContext() { line.detach(channel); }
    DeviceContext(const DeviceContext&) = delete;
    DeviceContext& operator=(const DeviceContext&) = delete;

    [[nodiscard]] bus::Line::Exchange ask(modbus::Request request, const RequestOptions& options) {
        request.deviations = modbus::deviations_named(map.modbus.deviations);
        return line.ask(channel, request, options);
    }

    [[nodiscard]] TimePoint now() const { return line.now(); }

    /// Ends early when the owner is cancelled.
    Task<> sleep_for(Duration time, const bus::RequestOwner& owner) {
        const TimePoint end = now() + time;
        while (now() < end && !owner.cancelled && !line.has_given_up()) co_await changed.wait(end);
    }

    bus::Line& line;
    const model::DeviceSpec& spec;
    const model::DeviceMap& map;
    /// Whoever changes something that another task of this device may be waiting for says so here.
    bus::ChangeSignal changed;
    bus::DeviceChannel channel;
    ReadPlanner planner;
    Readings readings;
    /// While an edit session is open, reads may give values that will never be saved.
    bool is_edit_open = false;
    TimePoint logged_in_at{};
    /// Access has been closed between two polls. The next poll waits for a login.
    bool is_released = false;
    /// Oldest first.
    std::vector<UnsettledWrite> unsettled;
    EarlierWrites earlier_writes;
    /// How many safe values the line has begun to write.
    std::size_t safe_values_begun = 0;
};

/// Whether the request never reached the device.
inline bool was_not_sent(const modbus::Error& error) {
    using enum modbus::Fault;
    return error.fault == noise || error.fault == offline || error.fault == cancelled || error.fault == stale ||
           error.exception_code == modbus::exception_gateway_no_path;
}

/// Whether the device may or may not have acted on the request.
inline bool is_uncertain(const modbus::Error& error) {
    if (error.fault == modbus::Fault::exception) return error.exception_code == modbus::exception_acknowledge;
    return !was_not_sent(error);
}

}  // namespace rtu2mqtt::device
