#pragma once

#include <memory>
#include <optional>
#include <string>

#include "device/order_queue.hpp"
#include "device/poller.hpp"
#include "device/writer.hpp"

namespace rtu2mqtt::device {

/// One instrument at run time: connects, polls, takes orders, pauses and leaves. Only its line's thread may call it.
class Device final : public bus::Tenant {
public:
    Device(bus::Line& line, const std::shared_ptr<model::DeviceState>& state, model::DeviceObserver& observer);

    void submit(Order order, OnResult on_result);

    /// Rejects the orders that have not begun.
    void drop_waiting(const std::string& reason, bool spare_safe = false);

    /// A pause of polling, which a reload hands to the device's successor before its line runs.
    struct Pause {
        TimePoint until = bus::never;
        bool was_online = false;
    };
    [[nodiscard]] Pause pause() const { return {resume_at_, is_online_ && is_paused()}; }
    void take_over(Pause pause);

    Duration stop(bus::Stop how) override;
    [[nodiscard]] bool has_stopped() const override { return serving_.done(); }
    [[nodiscard]] bool is_busy() const override { return is_attending_; }

private:
    /// Calls off the order under way, unless it has written something.
    struct Recall {
        std::string reason;
        bool spares_safe = false;
    };

    // One task does one thing after another with the device.
    Task<> serve();
    Task<> connect();
    Task<> attend(WaitingOrder waiting);
    Task<> carry_out(const WaitingOrder& waiting, std::optional<model::CommandResult>& result);
    model::CommandResult switch_polling(const Order& order);
    Task<> rest();
    Task<> leave();
    void resume();

    // Another keeps its availability true and its orders' time, however long the first is busy.
    Task<> watch();
    void update_availability();
    void go_offline(const std::string& reason);

    [[nodiscard]] std::optional<std::string> reason_to_refuse(const Order& order) const;
    [[nodiscard]] bool may_leave() const;
    [[nodiscard]] bool wants_to_connect() const;
    [[nodiscard]] bool owes_poll() const;
    [[nodiscard]] bool is_paused() const { return resume_at_ != bus::never; }
    [[nodiscard]] TimePoint now() const { return instrument_.line.now(); }

    bus::Alarm work_;
    bus::Alarm news_;
    Instrument instrument_;
    Reader reader_;
    OrderQueue orders_;
    Procedures procedures_;
    Writer writer_;
    std::optional<Poller> poller_;
    PointIndex polling_switch_;

    bool is_online_ = false;
    /// Why it cannot be used; empty when it can, or has not been tried yet.
    std::string down_because_;
    std::string last_logged_;
    TimePoint connect_at_{};
    TimePoint announce_at_ = bus::never;
    TimePoint resume_at_ = bus::never;
    TimePoint last_session_ended_ = TimePoint::min();
    bool is_attending_ = false;
    std::optional<Recall> recall_;
    std::optional<bus::Stop> stop_;
    bool is_leaving_ = false;

    Task<> serving_;
    Task<> watching_;
};

}  // namespace rtu2mqtt::device
