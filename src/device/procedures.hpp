#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "device/reader.hpp"
#include "device/sending.hpp"

namespace rtu2mqtt::device {

/// Runs the steps that a map declares: those that open and close access, and those of its edit sessions.
class Procedures {
public:
    /// `on_quiet` is told when the device must be left alone for some time from now.
    Procedures(Instrument& instrument, Reader& reader, std::function<void(Duration)> on_quiet = {});

    /// Abandons any edit that is still open, then opens access.
    Task<Attempt> make_fit_to_read(Claim claim);

    /// The same, unless the device confirms that access is still open.
    Task<Attempt> ensure_access(Claim claim);

    Task<> close_access();

    /// False when reads may be refused, or may give values that are not saved.
    [[nodiscard]] bool is_fit_to_read() const;

    /// Whether an earlier run of the bridge, or a failed abort, may have left this session open.
    [[nodiscard]] bool may_be_open(std::size_t session) const { return sessions_[session] != Edit::closed; }

    Task<Attempt> open(std::size_t session, Claim claim);
    Task<Attempt> commit(std::size_t session, Claim claim);
    Task<Attempt> abort(std::size_t session, Claim claim);

    /// The writes among some steps.
    [[nodiscard]] std::vector<modbus::Request> writes_of(const model::Steps& steps) const;

private:
    enum class Edit : std::uint8_t { closed, unknown, open };

    Task<Attempt> run(const model::Steps& steps, Claim claim);
    Task<Attempt> run_step(const model::Step& step, Claim claim);
    Task<Attempt> check(const model::CheckStep& step, Claim claim);
    Task<> keep_quiet(Duration time);

    Instrument& instrument_;
    Reader& reader_;
    std::function<void(Duration)> on_quiet_;
    std::vector<Edit> sessions_;
    bool has_access_ = false;
    bool must_close_access_ = false;
};

}  // namespace rtu2mqtt::device
