#pragma once

#include <optional>
#include <set>

#include "sim/device_template.hpp"
#include "sim/exception.hpp"

namespace rtu2mqtt::sim {

/// The device's side of a map's `access` and `sessions`: it recognises their writes, and makes their checks true.
class AccessControl {
public:
    /// Both must outlive it.
    AccessControl(const DeviceTemplate& device_template, Memory& memory);

    /// Applies timeouts and ends a commit. `idle` is the time since the previous request.
    void advance(model::TimePoint now, model::Duration idle);

    /// The device does not answer for the session's `quiet` time after a commit.
    [[nodiscard]] bool is_busy(model::TimePoint now) const { return now < busy_until_; }

    [[nodiscard]] bool may_read(const Cell& cell) const;
    [[nodiscard]] bool may_write(PointIndex point) const;

    /// Called with the points that were just written. On an exception, the caller undoes the write.
    OrException<> on_write(const std::set<PointIndex>& written, model::TimePoint now);

private:
    [[nodiscard]] bool has_access() const;
    [[nodiscard]] bool knows_credentials() const;
    [[nodiscard]] bool completes(const model::Steps& steps, const std::set<PointIndex>& written) const;

    OrException<> on_access_write(const std::set<PointIndex>& written);
    OrException<> on_write_outside_session(const std::set<PointIndex>& written, model::TimePoint now);
    OrException<> on_write_in_session(const std::set<PointIndex>& written, model::TimePoint now);

    void pass_checks(const model::Steps& steps, bool passing);
    void perform_writes(const model::Steps& steps);
    void end_access();
    void forget_password();
    OrException<> commit(model::TimePoint now);
    void finish_commit();
    void abort();

    const DeviceTemplate& template_;
    const model::DeviceMap& map_;
    Memory& memory_;
    /// The points that steps use, which must be reachable before access is open.
    std::set<PointIndex> step_points_;
    bool logged_in_ = false;

    const model::EditSession* session_ = nullptr;
    model::Words before_session_;
    std::optional<model::TimePoint> commit_ends_;
    model::TimePoint busy_until_ = model::TimePoint::min();
};

}  // namespace rtu2mqtt::sim
