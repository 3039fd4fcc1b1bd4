#include "device/device.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <utility>

namespace rtu2mqtt::device {

using model::CommandResult;
using model::Status;
using namespace std::chrono_literals;

namespace {

constexpr Duration reconnect_interval = 1s;

// Once its measurements are in, a device waits this long for its settings, so that it comes online whole.
constexpr Duration wait_for_settings = 1500ms;

constexpr Duration leave_check_interval = 20ms;

bool is_polling_switch(const model::DeviceMap& map, const Order& order) {
    return !order.wishes.empty() && map.points[order.wishes.front().point].role == model::Role::polling_switch;
}

}  // namespace

Device::Device(bus::Line& line, const std::shared_ptr<model::DeviceState>& state, model::DeviceObserver& observer)
    : work_{line.agenda()},
      news_{line.agenda()},
      instrument_{line, state, observer, [this] { news_.ring(); }},
      reader_{instrument_},
      orders_{instrument_.spec},
      procedures_{instrument_, reader_, [this](Duration quiet) { orders_.excuse(now(), quiet); }},
      writer_{instrument_, reader_, procedures_},
      polling_switch_{instrument_.map.points.size() - 1},
      serving_{serve()},
      watching_{watch()} {
    instrument_.readings.set(polling_switch_, true);
    serving_.start();
    watching_.start();
}

void Device::submit(Order order, OnResult on_result) {
    if (const auto reason = reason_to_refuse(order)) {
        on_result(result_of(order.command, &instrument_.map, Status::rejected, *reason));
        return;
    }
    order.looks_bad =
        !order.is_safe && !order.record && !judge(instrument_.map, order.wishes, instrument_.readings.values(), false);
    orders_.add({std::move(order), std::move(on_result)});
    work_.ring();
    news_.ring();
}

void Device::drop_waiting(const std::string& reason, bool spare_safe) {
    orders_.reject_all(reason, spare_safe);
    recall_ = Recall{reason, spare_safe};
    work_.ring();
}

void Device::take_over(Pause pause) {
    resume_at_ = pause.until;
    is_online_ = pause.was_online;
}

Duration Device::stop(bus::Stop how) {
    if (stop_ != bus::Stop::promptly) stop_ = how;
    drop_waiting(how == bus::Stop::promptly ? "the bridge is stopping" : "the device's settings are being reloaded",
                 true);
    if (how == bus::Stop::gently) return {};
    writer_.abandon();
    // One timeout for the request in flight, and one for the abort.
    return instrument_.station.polls_held ? 2 * instrument_.station.timeout() : Duration{};
}

Task<> Device::serve() {
    co_await work_.until(now());
    if (is_paused()) {
        co_await rest();
        instrument_.readings.publish_availability(is_online_);
    }
    while (!may_leave()) {
        if (now() >= resume_at_) resume();
        const bool must_connect = wants_to_connect() && now() >= connect_at_;
        std::optional<WaitingOrder> waiting = orders_.take(now(), must_connect || owes_poll());
        if (waiting) {
            co_await attend(std::move(*waiting));
        } else if (must_connect) {
            co_await connect();
        } else {
            const TimePoint next =
                std::min({resume_at_, orders_.next_release(now()), wants_to_connect() ? connect_at_ : bus::never,
                          stop_ ? now() + leave_check_interval : bus::never});
            co_await work_.until(next);
        }
    }
    co_await leave();
}

Task<> Device::connect() {
    const Claim claim{Priority::command};
    const Attempt opened = co_await procedures_.make_fit_to_read(claim);
    const bool is_refused = !opened && opened.error().kind == Setback::Kind::refused && instrument_.map.access;
    connect_at_ = now() + (is_refused ? instrument_.map.access->retry : reconnect_interval);
    if (may_leave() || instrument_.station.is_offline()) co_return;
    if (!opened) {
        go_offline(opened.error().reason);
        co_return;
    }
    down_because_.clear();
    announce_at_ = bus::never;
    poller_.emplace(instrument_, reader_, [this] {
        if (!is_online_ || poller_->has_lost_access()) news_.ring();
        if (orders_.next_expiry() != bus::never) work_.ring();
    });
}

// The order runs as a task of its own, so that it can be called off for as long as it has written nothing.
Task<> Device::attend(WaitingOrder waiting) {
    const unsigned writes_before = instrument_.writes_sent;
    const auto has_written = [&] { return instrument_.writes_sent != writes_before; };
    const auto is_recalled = [&] { return recall_ && !(recall_->spares_safe && waiting.order.is_safe); };
    const auto must_give_way = [&] { return is_recalled() || (orders_.has_safe() && !waiting.order.is_safe); };

    recall_.reset();
    std::optional<CommandResult> result;
    {
        is_attending_ = true;
        Task<> job = carry_out(waiting, result);
        job.start();
        while (!result && (has_written() || !must_give_way())) {
            instrument_.station.expects_urgent = has_written() && orders_.has_safe();
            co_await work_.until(bus::never);
        }
        is_attending_ = instrument_.station.expects_urgent = false;
    }

    if (std::exchange(instrument_.station.polls_held, false)) last_session_ended_ = now();
    if (!procedures_.is_fit_to_read()) poller_.reset();
    if (has_written() && result->status != Status::rejected && result->status != Status::unchanged) {
        orders_.note_written(waiting.order, now());
        const auto resets_others = [&](const Wish& wish) {
            return instrument_.map.points[wish.point].writing.resets_others;
        };
        if (poller_ && std::ranges::any_of(waiting.order.wishes, resets_others)) poller_->refresh_settings();
    }
    if (poller_) poller_->follow_up_order();
    if (is_paused()) co_await rest();

    if (result) {
        waiting.on_result(std::move(*result));
    } else if (is_recalled()) {
        waiting.on_result(result_of(waiting.order.command, &instrument_.map, Status::rejected, recall_->reason));
    } else {
        orders_.put_back(std::move(waiting));
    }
}

Task<> Device::carry_out(const WaitingOrder& waiting, std::optional<CommandResult>& result) {
    const Order& order = waiting.order;
    if (const auto reason = reason_to_refuse(order)) {
        result = result_of(order.command, &instrument_.map, Status::rejected, *reason);
    } else if (is_polling_switch(instrument_.map, order)) {
        result = switch_polling(order);
    } else {
        // While an edit is open, reads may give values that will never be saved.
        instrument_.station.polls_held = needs_session(instrument_.map, order);
        result = co_await writer_.carry_out(order, waiting.expires.value_or(bus::never));
    }
    work_.ring();
}

CommandResult Device::switch_polling(const Order& order) {
    const model::Point& point = instrument_.map.points[polling_switch_];
    const model::Value wanted = model::prepare(point, *point.fixed_format, order.wishes.front().payload).value().value;
    const bool turns_on = std::get<bool>(wanted);

    CommandResult result =
        result_of(order.command, &instrument_.map, turns_on && !is_paused() ? Status::unchanged : Status::ok, "");
    result.values.front() = {point.name, !is_paused(), wanted, wanted, true};
    if (order.command.dry_run || result.status == Status::unchanged) return result;
    if (turns_on) {
        resume();
    } else {
        resume_at_ = now() + instrument_.spec.resume_after;
        spdlog::info("device {}: polling is paused for {}", instrument_.spec.name,
                     model::to_text(instrument_.spec.resume_after));
    }
    return result;
}

Task<> Device::rest() {
    poller_.reset();
    instrument_.station.left_alone = true;
    co_await procedures_.close_access();
    instrument_.readings.lose_all("polling is paused");
    instrument_.readings.set(polling_switch_, false);
    instrument_.readings.publish_poll();
}

void Device::resume() {
    spdlog::info("device {}: polling resumes", instrument_.spec.name);
    resume_at_ = bus::never;
    connect_at_ = now();
    instrument_.station.left_alone = false;
    instrument_.readings.set(polling_switch_, true);
    instrument_.readings.publish();
}

// While a reload waits for another device's order, this one is still polled and can still be made safe.
bool Device::may_leave() const {
    if (!stop_ || orders_.has_safe()) return false;
    return stop_ == bus::Stop::promptly || instrument_.line.has_given_up() || !instrument_.line.has_busy_tenant();
}

Task<> Device::leave() {
    const bus::Line& line = instrument_.line;
    is_leaving_ = instrument_.station.left_alone = true;
    poller_.reset();
    co_await procedures_.close_access();
    // Whoever has the line next does not know that a late reply may still come.
    while (stop_ == bus::Stop::gently && now() < line.late_replies_end() && !line.has_given_up()) {
        instrument_.readings.lose_all("its settings are being reloaded");
        instrument_.readings.publish();
        co_await work_.until(line.late_replies_end());
    }
}

Task<> Device::watch() {
    while (!instrument_.line.has_given_up()) {
        co_await news_.until(std::min(orders_.next_expiry(), announce_at_));
        orders_.expire(now());
        update_availability();
        work_.ring();
    }
}

void Device::update_availability() {
    if (is_leaving_ || stop_ == bus::Stop::promptly) {
        announce_at_ = bus::never;
        return;
    }
    if (instrument_.station.is_offline()) {
        go_offline(instrument_.station.last_failure());
    } else if (poller_ && poller_->has_lost_access()) {
        // A new login follows. Values are kept through it, unless the last one brought none.
        if (!poller_->has_read_measurements()) go_offline("it does not keep access open");
        poller_.reset();
    }

    if (is_online_ || !poller_ || !poller_->has_read_measurements()) {
        announce_at_ = bus::never;
        return;
    }
    announce_at_ = std::min(announce_at_, now() + wait_for_settings);
    if (!poller_->has_read_everything() && now() < announce_at_) return;
    announce_at_ = bus::never;
    is_online_ = true;
    last_logged_.clear();
    spdlog::info("device {} is online", instrument_.spec.name);
    instrument_.readings.publish_availability(true);
}

void Device::go_offline(const std::string& reason) {
    poller_.reset();
    if (std::exchange(down_because_, reason) == reason) return;
    // While it is away, one probe fails this way and the next that way; only a refusal is news then.
    if (last_logged_.empty() || (reason != last_logged_ && !instrument_.station.is_offline())) {
        last_logged_ = reason;
        spdlog::warn("device {} is offline: {}", instrument_.spec.name,
                     instrument_.line.is_down() ? "its line is down" : reason);
    }
    orders_.reject_all("the device is offline: " + reason, true);
    instrument_.readings.publish_error(reason);
    instrument_.readings.lose_all("the device is offline");
    instrument_.readings.publish_availability(false);
    if (std::exchange(is_online_, false)) instrument_.readings.publish_poll();
}

std::optional<std::string> Device::reason_to_refuse(const Order& order) const {
    if (is_leaving_ || (stop_ && !order.is_safe)) return "the bridge is stopping or reloading";
    if (order.is_safe || is_polling_switch(instrument_.map, order)) return std::nullopt;
    if (is_paused()) return "polling is paused; set polling to ON first";
    if (!down_because_.empty()) return "the device is offline: " + down_because_;
    if (!is_online_ && !instrument_.station.has_answered()) return "the device is offline: it has not answered yet";
    return std::nullopt;
}

bool Device::wants_to_connect() const { return !poller_ && !is_paused() && !instrument_.station.is_offline(); }

// Otherwise one edit session after another would keep the device from ever being read.
bool Device::owes_poll() const { return poller_ && poller_->owes_round_from(last_session_ended_); }

}  // namespace rtu2mqtt::device
