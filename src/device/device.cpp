#include "device/device.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "device/read/identity.hpp"
#include "device/write/writer.hpp"

namespace rtu2mqtt::device {

using model::CommandResult;
using model::Status;
using namespace std::chrono_literals;

namespace {

constexpr Duration reconnect_interval = 1s;
constexpr Duration wait_after_wrong_identity = 30s;

// Once its measurements are in, a device waits this long for its settings, so that it comes online whole.
constexpr Duration wait_for_settings = 1500ms;

constexpr Duration leave_check_interval = 20ms;

constexpr const char* paused_reason = "polling is paused; set polling to ON first";

bool is_polling_switch(const WriteRequest& request) {
    return !request.values.empty() &&
           request.map->points[request.values.front().point].role == model::Role::polling_switch;
}

}  // namespace

Device::Device(bus::Line& line, const std::shared_ptr<model::DeviceState>& state, std::shared_ptr<WriteQueue> queue,
               model::DeviceObserver& observer)
    : state_{state},
      context_{line, state, observer},
      reader_{context_},
      steps_{context_, reader_, [this](Duration quiet) { commands_.queue().pause_expiry(now(), quiet); }},
      max_age_{context_},
      commands_{context_, reader_, steps_, *state, std::move(queue), [this](WriteJob& job) { return carry_out(job); }},
      polling_switch_{context_.map.points.size() - 1},
      connection_task_{keep_connected()},
      supervision_task_{supervise()} {
    const auto pause = state->read([](const model::DeviceSnapshot& snapshot) { return snapshot.pause; });
    is_online_ = pause && pause->was_online;
    set_pause(pause ? std::optional{pause->until} : std::nullopt);
    connection_task_.start();
    supervision_task_.start();
}

Task<model::Result<>> Device::receive(const Visit& visit) {
    if (paused_until_) co_return model::failure(paused_reason);
    // A login that was refused is tried again only at the map's pace.
    if (!down_because_.empty() && !context_.channel.is_offline() && context_.map.access)
        co_return model::failure(down_because_);

    bus::RequestOwner owner;
    Parts parts{context_, reader_, steps_, {.owner = &owner}};
    auto presence = visitors_;
    if (context_.is_released) {
        const Attempt opened = co_await steps_.ensure_access(parts.options);
        if (!opened) co_return model::failure(opened.error().reason);
    }
    model::Result<> done = co_await visit(parts);
    if (poller_) poller_->follow_up_command();
    presence.reset();
    context_.changed.notify();
    co_return done;
}

Duration Device::stop(bus::Shutdown how) {
    is_stopping_ = true;
    is_leaving_ |= how == bus::Shutdown::exit;
    context_.changed.notify();
    return commands_.stop(how);
}

bool Device::has_stopped() const {
    return is_leaving_ && !login_ && !wants_to_disconnect() && !is_busy() && !commands_.has_safe_value();
}

// Once the line has given up, every timed wait ends at once, and these loops would spin.
Task<> Device::wait_for_change(TimePoint until) {
    return context_.changed.wait(context_.line.has_given_up() ? model::never : until);
}

Task<> Device::keep_connected() {
    co_await wait_for_change(now());
    while (true) {
        if (paused_until_ && now() >= *paused_until_) set_pause(std::nullopt);
        // A login must not get in a command's way, but a device that a command has logged in to can be polled at once.
        const bool is_free = !is_busy() && !commands_.has_safe_value();
        const bool needs_no_request = steps_.is_fit_to_read() && !IdentityCheck{context_}.can_rule_out();
        const bool connects = wants_to_connect() && (is_free || needs_no_request);
        const bool disconnects = wants_to_disconnect() && is_free;
        const bool releases = wants_to_release() && is_free;
        if (!disconnects && !releases && (!connects || now() < connect_at_)) {
            co_await wait_for_change(
                std::min(paused_until_.value_or(model::never), connects ? connect_at_ : model::never));
            continue;
        }
        login_.emplace();
        Task<> work = disconnects ? disconnect() : releases ? release_access() : connect();
        co_await work;
        login_.reset();
        context_.changed.notify();
    }
}

Task<> Device::connect() {
    const RequestOptions options{.priority = Priority::command, .owner = &*login_, .is_cancellable = true};
    Attempt opened;
    if (!steps_.is_fit_to_read()) opened = co_await steps_.make_fit_to_read(options);
    if (opened) login_timer_.note_login();
    if (opened && !poller_) opened = co_await confirm_identity(options);
    if (login_->cancelled) co_return;

    connect_at_ = now() + reconnect_interval;
    if (!opened && opened.error().kind == WriteError::Kind::forbidden) {
        connect_at_ = now() + wait_after_wrong_identity;
    } else if (!opened && opened.error().kind == WriteError::Kind::refused && context_.map.access) {
        connect_at_ = login_timer_.after_refusal(now(), context_.map.access->retry);
    }
    if (!wants_to_connect()) co_return;
    if (!opened) {
        go_offline(opened.error().reason);
        co_return;
    }
    down_because_.clear();
    announce_at_ = model::never;
    poller_.emplace(context_, reader_, [this] {
        const bool releases = context_.map.access && context_.map.access->release_between_polls;
        if (!is_online_ || poller_->has_lost_access() || last_session_ended_ != TimePoint::min() || releases)
            context_.changed.notify();
    });
}

Task<Attempt> Device::confirm_identity(RequestOptions options) {
    IdentityCheck identity{context_};
    const std::optional<std::string> mismatch = co_await identity.run(reader_, options);
    if (!mismatch) co_return Attempt{};
    if (!login_->cancelled) co_await steps_.close_access(*login_);
    co_return write_error(WriteError::Kind::forbidden, *mismatch);
}

Task<> Device::release_access() {
    context_.is_released = true;
    bus::RequestOwner owner;
    co_await steps_.close_access(owner);
}

Task<> Device::disconnect() {
    poller_.reset();
    bus::RequestOwner owner;
    co_await steps_.close_access(owner);
    if (!paused_until_) co_return;
    context_.readings.lose_all("polling is paused");
    context_.readings.publish_poll();
}

Task<> Device::supervise() {
    co_await wait_for_change(now());
    if (paused_until_) {
        context_.readings.lose_all("polling is paused");
        context_.readings.publish_availability(is_online_);
    }
    while (true) {
        // While a reload waits for a command on this line, every device is still polled.
        const bus::Line& line = context_.line;
        is_leaving_ |= is_stopping_ && (line.has_given_up() || !line.has_busy_user());
        if (is_leaving_) context_.channel.left_alone = true;
        if (login_ && (is_leaving_ || commands_.has_safe_value())) login_->cancelled = "something more urgent came";

        update_availability();
        if (poller_ && !poller_->owes_round_from(last_session_ended_)) last_session_ended_ = TimePoint::min();
        const TimePoint next_review = commands_.review(may_start_command());
        context_.changed.notify();

        const TimePoint next_look = is_stopping_ && !is_leaving_ ? now() + leave_check_interval : model::never;
        const TimePoint next = std::min({next_review, announce_at_, next_look});
        co_await wait_for_change(next);
    }
}

void Device::update_availability() {
    if (is_leaving_) {
        announce_at_ = model::never;
        return;
    }
    if (context_.channel.is_offline()) {
        go_offline(context_.channel.last_failure());
    } else if (poller_ && poller_->has_lost_access()) {
        // A new login follows. Values are kept through it, unless the last one brought none.
        if (!poller_->has_read_measurements()) {
            const model::AccessRules& access = *context_.map.access;
            connect_at_ = login_timer_.after_refusal(now(), access.retry);
            go_offline("it does not keep the login, or it refuses every read" +
                       (access.refused.empty() ? "" : "; " + access.refused));
        }
        poller_.reset();
        steps_.forget_access();
    } else if (!steps_.is_fit_to_read() && !context_.is_released && context_.channel.reserved_for == nullptr) {
        poller_.reset();
    }

    if (is_online_ || !poller_ || !poller_->has_read_measurements()) {
        announce_at_ = model::never;
        return;
    }
    announce_at_ = std::min(announce_at_, now() + wait_for_settings);
    if (!poller_->has_read_everything() && now() < announce_at_) return;
    announce_at_ = model::never;
    is_online_ = true;
    login_timer_.note_reading();
    last_logged_.clear();
    context_.line.log().info("online " + context_.spec.name, fmt::format("device {} is online", context_.spec.name));
    context_.readings.publish_availability(true);
}

void Device::go_offline(const std::string& reason) {
    poller_.reset();
    steps_.forget_access();
    const bool is_silent = context_.channel.is_offline() && !context_.line.is_down();
    state_->update([&](model::DeviceSnapshot& snapshot) { snapshot.is_silent = is_silent; });
    if (std::exchange(down_because_, reason) == reason) return;
    // While it does not answer, each probe may fail in another way. Only a refusal is worth another line in the log.
    if (last_logged_.empty() || (reason != last_logged_ && !context_.channel.is_offline())) {
        last_logged_ = reason;
        const std::string cause = context_.line.is_down() ? "its line is down" : reason;
        context_.line.log().warn("offline " + context_.spec.name,
                                 fmt::format("device {} is offline: {}", context_.spec.name, cause));
    }
    commands_.queue().reject_all_but_safe_values("the device is offline: " + reason);
    context_.readings.publish_error(reason);
    context_.readings.lose_all("the device is offline");
    context_.readings.publish_availability(false);
    if (std::exchange(is_online_, false)) context_.readings.publish_poll();
}

Task<CommandResult> Device::carry_out(WriteJob& job) {
    const WriteRequest& request = job.request;
    if (const auto reason = reason_to_refuse(request)) co_return result_of(request, Status::rejected, *reason);

    CommandResult result;
    if (is_polling_switch(request)) {
        result = switch_polling(job);
    } else {
        result = co_await device::carry_out(job);
    }

    if (request.needs_session() && job.has_written()) last_session_ended_ = now();
    const auto resets_others = [&](const ValueWrite& value) {
        return value.may_have_changed && job.point_of(value).writing.resets_others;
    };
    if (poller_ && std::ranges::any_of(job.values, resets_others)) poller_->refresh_settings();
    if (poller_) poller_->follow_up_command();
    // The result follows the states, which a pause makes unknown.
    if (paused_until_ && commands_.count_running() == 1) co_await disconnect();
    co_return result;
}

CommandResult Device::switch_polling(const WriteJob& job) {
    const model::Point& point = context_.map.points[polling_switch_];
    const model::Value wanted =
        model::prepare(point, *point.fixed_format, job.request.values.front().payload).value().value;
    const bool turns_on = std::get<bool>(wanted);

    CommandResult result = result_of(job.request, turns_on && !paused_until_ ? Status::unchanged : Status::ok, "");
    result.values.front() = {point.name, !paused_until_, wanted, wanted, true};
    if (job.dry_run || result.status == Status::unchanged) return result;
    if (turns_on) {
        set_pause(std::nullopt);
    } else {
        spdlog::info("device {}: polling is paused for {}", context_.spec.name,
                     model::to_text(context_.spec.resume_after));
        set_pause(now() + context_.spec.resume_after);
    }
    return result;
}

void Device::set_pause(std::optional<TimePoint> until) {
    const bool resumes = std::exchange(paused_until_, until) && !until;
    const auto pause = until ? std::optional{model::Pause{*until, is_online_}} : std::nullopt;
    state_->update([&](model::DeviceSnapshot& snapshot) { snapshot.pause = pause; });
    connect_at_ = now();
    context_.channel.left_alone = until || is_leaving_;
    context_.readings.set(polling_switch_, !until);
    if (!resumes) return;
    spdlog::info("device {}: polling resumes", context_.spec.name);
    context_.readings.publish();
}

std::optional<std::string> Device::reason_to_refuse(const WriteRequest& request) const {
    if (request.is_safe || is_polling_switch(request)) return std::nullopt;
    if (paused_until_) return paused_reason;
    if (!down_because_.empty()) return "the device is offline: " + down_because_;
    if (!is_online_ && !context_.channel.has_answered()) return "the device is offline: it has not answered yet";
    return std::nullopt;
}

bool Device::wants_to_connect() const {
    const bool needs_login = !poller_ || (context_.is_released && poller_->is_reading());
    return needs_login && !paused_until_ && !is_leaving_ && !context_.channel.is_offline();
}

bool Device::wants_to_disconnect() const {
    return (paused_until_ || is_leaving_) && (poller_ || steps_.must_close_access());
}

bool Device::wants_to_release() const {
    return context_.map.access && context_.map.access->release_between_polls && !context_.is_released && poller_ &&
           poller_->is_idle() && visitors_.use_count() == 1;
}

// After an edit session comes a poll, or one session after another would keep the device from ever being read.
bool Device::may_start_command() const {
    if (login_ || (wants_to_connect() && now() >= connect_at_)) return false;
    return !poller_ || last_session_ended_ == TimePoint::min();
}

}  // namespace rtu2mqtt::device
