#pragma once

#include "commissioning/device_job.hpp"
#include "commissioning/read.hpp"

namespace rtu2mqtt::commissioning {

/// Reads something once, or with a `Watch` again and again until it is interrupted.
class RepeatedRead : public DeviceJob {
protected:
    RepeatedRead(bus::Line& line, const Target& of, std::optional<Watch> watch)
        : DeviceJob{line, of}, watch_{std::move(watch)} {}

    virtual Task<Result<>> read_once() = 0;

private:
    Task<Result<>> work() final;

    std::optional<Watch> watch_;
};

}  // namespace rtu2mqtt::commissioning
