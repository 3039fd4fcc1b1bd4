#pragma once

#include <memory>
#include <optional>
#include <string>

#include "device/login_timer.hpp"
#include "device/read/max_age.hpp"
#include "device/read/poller.hpp"
#include "device/visit.hpp"
#include "device/write/command_runner.hpp"

namespace rtu2mqtt::device {

/// One device at run time: connects, polls, runs commands, pauses and leaves. Only its line's thread may call it.
class Device final : public bus::LineUser, public Visitable {
public:
    /// It is paused from the start if its state says so.
    Device(bus::Line& line, const std::shared_ptr<model::DeviceState>& state, std::shared_ptr<WriteQueue> queue,
           model::DeviceObserver& observer);

    Task<model::Result<>> receive(const Visit& visit) override;

    Duration stop(bus::Shutdown how) override;
    [[nodiscard]] bool has_stopped() const override;
    [[nodiscard]] bool is_busy() const override { return commands_.count_running() > 0; }

private:
    // One task logs in and out.
    Task<> keep_connected();
    Task<> connect();
    Task<Attempt> confirm_identity(RequestOptions options);
    Task<> disconnect();
    Task<> release_access();

    // Another never waits for the wire. It keeps the availability true, and starts and cancels commands.
    Task<> supervise();
    void update_availability();
    void go_offline(const std::string& reason);

    // Each command has a task of its own.
    Task<model::CommandResult> carry_out(WriteJob& job);
    model::CommandResult switch_polling(const WriteJob& job);
    void set_pause(std::optional<TimePoint> until);

    Task<> wait_for_change(TimePoint until);
    [[nodiscard]] std::optional<std::string> reason_to_refuse(const WriteRequest& request) const;
    [[nodiscard]] bool wants_to_connect() const;
    [[nodiscard]] bool wants_to_disconnect() const;
    [[nodiscard]] bool wants_to_release() const;
    [[nodiscard]] bool may_start_command() const;
    [[nodiscard]] TimePoint now() const { return context_.now(); }

    std::shared_ptr<model::DeviceState> state_;
    DeviceContext context_;
    Reader reader_;
    MapSteps steps_;
    MaxAgeWatch max_age_;
    std::optional<Poller> poller_;
    CommandRunner commands_;
    PointIndex polling_switch_;

    bool is_online_ = false;
    /// Why it cannot be used; empty when it can, or has not been tried yet.
    std::string down_because_;
    std::string last_logged_;
    TimePoint connect_at_{};
    LoginTimer login_timer_;
    TimePoint announce_at_ = model::never;
    std::optional<TimePoint> paused_until_;
    TimePoint last_session_ended_ = TimePoint::min();
    /// Set while `keep_connected` logs in or out.
    std::optional<bus::RequestOwner> login_;
    /// Each visit holds a copy until it ends or is cancelled.
    std::shared_ptr<const bool> visitors_ = std::make_shared<const bool>();
    bool is_stopping_ = false;
    /// Once it is stopping and no longer polled.
    bool is_leaving_ = false;

    Task<> connection_task_;
    Task<> supervision_task_;
};

}  // namespace rtu2mqtt::device
