#pragma once

#include "device/procedures.hpp"
#include "device/write_job.hpp"

namespace rtu2mqtt::device {

/// Takes values that have passed the guards to the device, in its edit sessions where it has them, and reads them back.
class Courier {
public:
    Courier(Instrument& instrument, Reader& reader, Procedures& procedures)
        : instrument_{instrument}, map_{instrument.map}, reader_{reader}, procedures_{procedures} {}

    /// Stops at the first value that does not get through. Each delivery notes how far it came.
    Task<Attempt> send_all(WriteJob& job);
    Task<> read_back(WriteJob& job, const Parcel& parcel);

    void abandon() { is_abandoned_ = true; }

private:
    Task<Attempt> settle(WriteJob& job, const Parcel& parcel, Setback doubt);
    Task<Attempt> send_in_session(WriteJob& job, std::size_t session);
    Task<Attempt> send_parcel(WriteJob& job, const Parcel& parcel);
    [[nodiscard]] bool is_abandoned(const WriteJob& job) const { return is_abandoned_ && !job.order.is_safe; }

    Instrument& instrument_;
    const model::DeviceMap& map_;
    Reader& reader_;
    Procedures& procedures_;
    bool is_abandoned_ = false;
};

}  // namespace rtu2mqtt::device
