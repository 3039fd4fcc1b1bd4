#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "bus/line.hpp"
#include "device/read_plan.hpp"
#include "device/readings.hpp"

namespace rtu2mqtt::device {

using bus::Claim;
using bus::Priority;
using bus::Task;

/// What all the parts of a running device work on.
struct Instrument {
    Instrument(bus::Line& on, const std::shared_ptr<model::DeviceState>& state, model::DeviceObserver& observer,
               std::function<void()> on_health_change)
        : line{on},
          spec{state->spec()},
          map{*spec.map},
          station{{modbus::UnitId{spec.address}, map.modbus.timeout, harmless_reads(map), std::move(on_health_change)},
                  line.wire(),
                  state->statistics()},
          planner{map, line.wire()},
          readings{state, observer} {
        line.attach(station);
    }

    ~Instrument() { line.detach(station); }
    Instrument(const Instrument&) = delete;
    Instrument& operator=(const Instrument&) = delete;

    [[nodiscard]] bus::Line::Exchange ask(const modbus::Request& request, const Claim& claim) {
        return line.ask(station, request, claim);
    }

    bus::Line& line;
    const model::DeviceSpec& spec;
    const model::DeviceMap& map;
    bus::Station station;
    ReadPlanner planner;
    Readings readings;
    /// How many writes have reached the wire.
    unsigned writes_sent = 0;
};

/// Whether the request never reached the wire.
inline bool was_not_sent(const modbus::Error& error) {
    using enum modbus::Fault;
    return error.fault == noise || error.fault == offline || error.fault == expired;
}

/// Whether the device may or may not have acted on the request.
inline bool is_uncertain(const modbus::Error& error) {
    if (error.fault == modbus::Fault::exception) return error.exception_code == modbus::exception_acknowledge;
    return !was_not_sent(error);
}

}  // namespace rtu2mqtt::device
