#pragma once

#include <string>

#include "commissioning/job.hpp"
#include "device/write/writer.hpp"

namespace rtu2mqtt::commissioning {

/// A job for one device, with the very parts that the daemon reads and writes with. It releases access at its end.
class DeviceJob : public Job, private model::DeviceObserver {
protected:
    DeviceJob(bus::Line& line, const Target& of);

    /// Makes sure that the device answers, then opens access if its map asks for that.
    Task<Result<>> enter();

    Task<> tidy_up() override;
    Duration on_interrupt() override;

    /// Of the point as it was last read; empty when it has none, or that is not known.
    [[nodiscard]] std::string unit_of(model::PointIndex point) const;

    /// "address 1 on /dev/ttyUSB0 9600 8N1 does not answer: ...", and what to try.
    [[nodiscard]] std::string explain_no_answer(const modbus::Error& error) const;

    bus::RequestOwner owner;
    const bus::RequestOptions in_turn{.owner = &owner};

    const Target& target;
    device::DeviceContext context;
    device::Reader reader;
    device::MapSteps steps;

private:
    void on_change(const model::DeviceState& /*device*/) override {}
    void on_poll(const model::DeviceState& /*device*/, model::WallTime /*read_at*/) override {}
};

}  // namespace rtu2mqtt::commissioning
