#include "commissioning/device_job.hpp"

#include <fmt/core.h>

#include "model/text.hpp"

namespace rtu2mqtt::commissioning {

DeviceJob::DeviceJob(bus::Line& line, const Target& of)
    : Job{line},
      target{of},
      instrument{line, std::make_shared<model::DeviceState>(of.device), *this, {}},
      reader{instrument},
      procedures{instrument, reader},
      writer{instrument, reader, procedures} {}

// A read goes first also because an adapter's echo of a write looks just like the device's reply.
Task<Result<>> DeviceJob::enter() {
    const std::vector<modbus::Request> reads = device::harmless_reads(instrument.map);
    if (!reads.empty()) {
        const modbus::Outcome first = co_await instrument.ask(reads.front(), in_turn);
        if (!instrument.station.has_answered()) static_cast<void>(co_await instrument.ask(reads.front(), in_turn));
        if (!instrument.station.has_answered()) co_return model::failure(explain_no_answer(first.error()));
    }
    const device::Attempt opened = co_await procedures.make_fit_to_read(in_turn);
    if (!opened) co_return model::failure(opened.error().reason);
    co_return Result<>{};
}

Task<> DeviceJob::tidy_up() {
    instrument.station.left_alone = true;
    return procedures.close_access();
}

// One timeout for the request in flight, and two for closing access.
Duration DeviceJob::on_interrupt() { return instrument.map.access ? 3 * instrument.station.timeout() : Duration{}; }

std::string DeviceJob::unit_of(model::PointIndex point) const {
    const auto format = model::resolve_format(instrument.map.points[point], instrument.readings.values());
    return format ? format->unit : "";
}

std::string DeviceJob::explain_no_answer(const modbus::Error& error) const {
    if (error.fault == modbus::Fault::echo) {
        return error.reason + (target.is_from_site ? "" : "; on the command line that is --echo");
    }
    return fmt::format(
        "address {} on {} does not answer: {}; check its power and wiring, and find its address, baud rate and parity "
        "with `rtu2mqtt scan`",
        target.device.address, model::printable(modbus::describe(target.link), 400), error.reason);
}

}  // namespace rtu2mqtt::commissioning
