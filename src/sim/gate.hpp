#pragma once

#include <optional>
#include <set>

#include "sim/blueprint.hpp"
#include "sim/refusal.hpp"

namespace rtu2mqtt::sim {

/// The instrument's side of a map's `access` and `sessions`: it recognises their writes, and makes their checks true.
class Gate {
public:
    /// Both must outlive it.
    Gate(const Blueprint& blueprint, Memory& memory);

    /// Lets time pass up to a request that comes after `idle` without one.
    void advance(model::TimePoint now, model::Duration idle);

    /// After a commit, for the session's `quiet`.
    [[nodiscard]] bool is_deaf(model::TimePoint now) const { return now < deaf_until_; }

    [[nodiscard]] bool may_read(const Cell& cell) const;
    [[nodiscard]] bool may_write(PointIndex point) const;

    /// Takes note of points that have just been written. If it refuses, the caller undoes the write.
    Served<> notice(const std::set<PointIndex>& written, model::TimePoint now);

private:
    [[nodiscard]] bool has_access() const;
    [[nodiscard]] bool knows_credentials() const;
    [[nodiscard]] bool completes(const model::Steps& steps, const std::set<PointIndex>& written) const;

    Served<> notice_access(const std::set<PointIndex>& written);
    Served<> notice_outside_session(const std::set<PointIndex>& written, model::TimePoint now);
    Served<> notice_in_session(const std::set<PointIndex>& written, model::TimePoint now);

    void pass_checks(const model::Steps& steps, bool passing);
    void perform_writes(const model::Steps& steps);
    void end_access();
    void forget_password();
    Served<> commit(model::TimePoint now);
    void finish_commit();
    void abort();

    const Blueprint& blueprint_;
    const model::DeviceMap& map_;
    Memory& memory_;
    /// The points that steps use, which must be reachable before access is open.
    std::set<PointIndex> controls_;
    bool logged_in_ = false;

    const model::EditSession* session_ = nullptr;
    model::Words before_session_;
    std::optional<model::TimePoint> commit_ends_;
    model::TimePoint deaf_until_ = model::TimePoint::min();
};

}  // namespace rtu2mqtt::sim
