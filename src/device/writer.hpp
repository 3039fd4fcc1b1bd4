#pragma once

#include <optional>

#include "device/courier.hpp"

namespace rtu2mqtt::device {

/// Carries out one order at a time: reads what the guards need, writes, reads back, and says what became of it.
class Writer {
public:
    Writer(Instrument& instrument, Reader& reader, Procedures& procedures)
        : instrument_{instrument},
          map_{instrument.map},
          reader_{reader},
          procedures_{procedures},
          courier_{instrument, reader, procedures} {}

    /// Polls must be held meanwhile if the order `needs_session`. Nothing is sent for it after `expires`, unless begun.
    Task<model::CommandResult> carry_out(const Order& order, TimePoint expires = bus::never);

    /// Only safe values are written from now on, and an edit session is aborted unless it is being saved.
    void abandon() { courier_.abandon(); }

private:
    Task<model::Result<>> pass_guards(WriteJob& job);
    Task<model::Result<>> must_answer(WriteJob& job);
    Task<model::Result<>> skip_what_is_held(WriteJob& job);
    Task<model::CommandResult> get_record(WriteJob& job);
    Task<model::CommandResult> set_values(WriteJob& job);
    Task<Attempt> select(WriteJob& job);
    Task<Attempt> confirm_selection(WriteJob& job);
    model::CommandResult rehearse(WriteJob& job);
    [[nodiscard]] bool writes_only_changes(const WriteJob& job, PointIndex index) const;

    Instrument& instrument_;
    const model::DeviceMap& map_;
    Reader& reader_;
    Procedures& procedures_;
    Courier courier_;
};

bool needs_session(const model::DeviceMap& map, const Order& order);

}  // namespace rtu2mqtt::device
