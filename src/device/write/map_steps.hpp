#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "device/read/reader.hpp"
#include "device/write/write_frames.hpp"

namespace rtu2mqtt::device {

/// Keeps all other requests away from a device, polls too, for as long as it lives.
class Reservation {
public:
    explicit Reservation(DeviceContext& context) : context_{context} {}
    ~Reservation();
    Reservation(const Reservation&) = delete;
    Reservation& operator=(const Reservation&) = delete;

    /// Waits until nobody else has the device. Its owner may take it again while it has it.
    Task<Attempt> take(RequestOptions options);

private:
    DeviceContext& context_;
    bool is_taken_ = false;
};

/// Runs the steps that a map declares: those that open and close access, and those of its edit sessions.
/// All of its requests need an owner.
class MapSteps {
public:
    /// `on_quiet` is told when the device must be left alone for some time from now.
    MapSteps(DeviceContext& context, Reader& reader, std::function<void(Duration)> on_quiet = {});

    /// Abandons any edit that is still open, then opens access.
    Task<Attempt> make_fit_to_read(RequestOptions options);

    /// The same, unless the device confirms that access is still open.
    Task<Attempt> ensure_access(RequestOptions options);

    Task<> close_access(bus::RequestOwner& owner);
    [[nodiscard]] bool must_close_access() const { return must_close_access_; }

    /// The device may have forgotten its login.
    void forget_access() { has_access_ = false; }

    /// False when reads may be refused, or may give values that are not saved.
    [[nodiscard]] bool is_fit_to_read() const;

    /// Whether an earlier run of the bridge, or a failed abort, may have left this session open.
    [[nodiscard]] bool may_be_open(std::size_t session) const { return sessions_[session] != Edit::closed; }

    /// The caller must have the device reserved from the opening to the end of the commit or the abort.
    Task<Attempt> open(std::size_t session, RequestOptions options);
    Task<Attempt> commit(std::size_t session, RequestOptions options);
    Task<Attempt> abort(std::size_t session, RequestOptions options);

    /// The writes among some steps.
    [[nodiscard]] std::vector<modbus::Request> writes_of(const model::Steps& steps) const;

private:
    enum class Edit : std::uint8_t { closed, unknown, open };

    Task<Attempt> run(const model::Steps& steps, RequestOptions options);
    Task<Attempt> run_step(const model::Step& step, RequestOptions options);
    Task<Attempt> check(const model::CheckStep& step, RequestOptions options);
    Task<> keep_quiet(Duration time);
    void note(std::size_t session, Edit state);

    DeviceContext& context_;
    Reader& reader_;
    std::function<void(Duration)> on_quiet_;
    std::vector<Edit> sessions_;
    bool has_access_ = false;
    bool must_close_access_ = false;
};

/// The longest that a map's edit sessions may wait for their device.
Duration longest_session_wait(const model::DeviceMap& map);

}  // namespace rtu2mqtt::device
