#pragma once

#include <optional>

#include "cli/commissioning/device_job.hpp"
#include "cli/commissioning/output.hpp"

namespace rtu2mqtt::cli::commissioning {

/// How a read is shown, and how often.
struct View {
    Style style = Style::table;
    /// Nothing for a single reading.
    std::optional<Duration> watch_interval{};
};

/// Reads and prints something once, or again and again until it is interrupted.
class RepeatedRead : public DeviceJob {
protected:
    RepeatedRead(bus::Line& line, const Target& of, View how) : DeviceJob{line, of}, view{how} {}

    virtual Task<Result<>> read_and_print() = 0;

    /// In a table that is printed again and again, sets this round apart from the last.
    void print_heading(model::WallTime time) const;

    const View view;

private:
    Task<Result<>> work() final;
    Task<Duration> read_again();
};

}  // namespace rtu2mqtt::cli::commissioning
