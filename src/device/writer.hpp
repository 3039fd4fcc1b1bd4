#pragma once

#include <optional>

#include "device/procedures.hpp"
#include "device/write_job.hpp"

namespace rtu2mqtt::device {

/// Carries out one order at a time: reads what the guards need, writes, reads back, and says what became of it.
class Writer {
public:
    Writer(Instrument& instrument, Reader& reader, Procedures& procedures)
        : instrument_{instrument}, map_{instrument.map}, reader_{reader}, procedures_{procedures} {}

    /// Polls must be held meanwhile if the order `needs_session`. Nothing is sent for it after `expires`, unless begun.
    Task<model::CommandResult> carry_out(const Order& order, TimePoint expires = bus::never);

    /// Only safe values are written from now on, and an edit session is aborted unless it is being saved.
    void abandon() { is_abandoned_ = true; }

private:
    Task<model::Result<>> pass_guards(WriteJob& job);
    Task<model::Result<>> must_answer(WriteJob& job);
    Task<model::Result<>> skip_what_is_held(WriteJob& job);
    Task<model::CommandResult> get_record(WriteJob& job);
    Task<model::CommandResult> set_values(WriteJob& job);
    Task<Attempt> select(WriteJob& job);
    Task<Attempt> confirm_selection(WriteJob& job);
    Task<Attempt> send_all(WriteJob& job);
    Task<Attempt> send_in_session(WriteJob& job, std::size_t session);
    Task<Attempt> send_parcel(WriteJob& job, const Parcel& parcel);
    Task<Attempt> settle(WriteJob& job, const Parcel& parcel, Setback doubt);
    Task<> read_back(WriteJob& job, const Parcel& parcel);
    model::CommandResult rehearse(WriteJob& job);
    [[nodiscard]] bool writes_only_changes(const WriteJob& job, PointIndex index) const;
    [[nodiscard]] bool is_abandoned(const WriteJob& job) const { return is_abandoned_ && !job.order.is_safe; }

    Instrument& instrument_;
    const model::DeviceMap& map_;
    Reader& reader_;
    Procedures& procedures_;
    bool is_abandoned_ = false;
};

bool needs_session(const model::DeviceMap& map, const Order& order);

}  // namespace rtu2mqtt::device
