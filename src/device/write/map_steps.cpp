#include "device/write/map_steps.hpp"

#include <algorithm>
#include <chrono>
#include <iterator>
#include <utility>

namespace rtu2mqtt::device {

using Kind = WriteError::Kind;

namespace {

constexpr Duration await_interval = std::chrono::milliseconds{200};

// Unlike a commit, an abort does no harm when it is repeated.
constexpr int abort_attempts = 3;

}  // namespace

Reservation::~Reservation() {
    if (!is_taken_) return;
    context_.channel.reserved_for = nullptr;
    context_.changed.notify();
}

Task<Attempt> Reservation::take(RequestOptions options) {
    const bus::RequestOwner*& reserved_for = context_.channel.reserved_for;
    if (reserved_for == options.owner) co_return Attempt{};
    while (reserved_for != nullptr) {
        auto reason = options.is_cancellable ? options.owner->reason_to_end(context_.now()) : std::nullopt;
        if (context_.line.has_given_up()) reason = "the bridge is stopping";
        if (reason) co_return write_error(modbus::Error{modbus::Fault::cancelled, *reason});
        co_await context_.changed.wait(options.is_cancellable ? options.owner->deadline() : model::never);
    }
    reserved_for = options.owner;
    is_taken_ = true;
    co_return Attempt{};
}

MapSteps::MapSteps(DeviceContext& context, Reader& reader, std::function<void(Duration)> on_quiet)
    : context_{context}, reader_{reader}, on_quiet_{std::move(on_quiet)} {
    const auto& access = context.map.access;
    const auto login = access ? writes_of(access->open) : std::vector<modbus::Request>{};
    for (const model::EditSession& session : context.map.sessions) {
        const bool login_aborts = std::ranges::all_of(writes_of(session.abort), [&](const modbus::Request& write) {
            return std::ranges::count(login, write) > 0;
        });
        sessions_.push_back(login_aborts ? Edit::closed : Edit::unknown);
    }
}

Task<Attempt> MapSteps::make_fit_to_read(RequestOptions options) {
    Reservation reservation{context_};
    const Attempt reserved = co_await reservation.take(options);
    if (!reserved) co_return reserved;

    for (std::size_t session = 0; session < sessions_.size(); ++session) {
        if (sessions_[session] != Edit::open) continue;
        const Attempt aborted = co_await abort(session, options);
        if (!aborted) co_return aborted;
    }
    if (!context_.map.access) co_return Attempt{};

    const model::AccessRules& access = *context_.map.access;
    has_access_ = false;
    must_close_access_ = true;
    Attempt opened = co_await run(access.open, options);
    if (opened && access.confirm) {
        const model::CheckStep confirm{*access.confirm};
        opened = co_await check(confirm, options);
    }
    has_access_ = opened.has_value();
    if (opened) {
        context_.logged_in_at = context_.now();
        context_.is_released = false;
    }
    if (opened || opened.error().kind != Kind::refused) co_return opened;

    // Someone at the panel may have the device now, and a logout must not disturb them.
    must_close_access_ = false;
    const std::string advice = access.refused.empty() ? "" : "; " + access.refused;
    opened.error().reason += advice;
    co_return explained("the login was refused", opened.error());
}

Task<Attempt> MapSteps::ensure_access(RequestOptions options) {
    if (is_fit_to_read()) {
        if (!context_.map.access || !context_.map.access->confirm) co_return Attempt{};
        const auto is_open = co_await reader_.test(*context_.map.access->confirm, options);
        if (is_open.value_or(false)) co_return Attempt{};
        if (!is_open && was_not_sent(is_open.error())) co_return write_error(is_open.error());
    }
    Attempt opened = co_await make_fit_to_read(options);
    co_return opened;
}

Task<> MapSteps::close_access(bus::RequestOwner& owner) {
    const RequestOptions options{.priority = Priority::urgent, .owner = &owner};
    Reservation reservation{context_};
    const Attempt reserved = co_await reservation.take(options);
    has_access_ = false;
    if (!std::exchange(must_close_access_, false) || !reserved || context_.channel.is_offline()) co_return;
    Attempt closed = co_await run(context_.map.access->close, options);
    if (!closed && closed.error().kind == Kind::uncertain) closed = co_await run(context_.map.access->close, options);
}

bool MapSteps::is_fit_to_read() const { return (has_access_ || !context_.map.access) && !context_.is_edit_open; }

void MapSteps::note(std::size_t session, Edit state) {
    sessions_[session] = state;
    context_.is_edit_open = std::ranges::count(sessions_, Edit::open) > 0;
}

Task<Attempt> MapSteps::open(std::size_t session, RequestOptions options) {
    note(session, Edit::open);
    const unsigned writes_before = options.owner->writes_sent;
    Attempt opened = co_await run(context_.map.sessions[session].open, options);
    if (!opened && options.owner->writes_sent == writes_before) note(session, Edit::closed);
    co_return opened;
}

Task<Attempt> MapSteps::commit(std::size_t session, RequestOptions options) {
    const model::EditSession& declared = context_.map.sessions[session];
    const unsigned writes_before = options.owner->writes_sent;
    Attempt committed;
    bool may_have_saved = false;
    for (const model::Step& step : declared.commit) {
        // A write whose reply was lost is never repeated, but a check that follows can still settle it.
        const bool is_check = std::holds_alternative<model::CheckStep>(step);
        if (!committed && (committed.error().kind != Kind::uncertain || !is_check)) break;
        // Only a first write can follow directly on the read of the guards.
        if (is_check || &step != &declared.commit.front()) {
            options.is_chained = false;
            options.stale_at = model::never;
        }
        committed = co_await run_step(step, options);
        if (!is_check) may_have_saved |= committed || committed.error().kind == Kind::uncertain;
        options.is_cancellable &= !may_have_saved;
    }
    if (may_have_saved && options.owner->writes_sent != writes_before) co_await keep_quiet(declared.quiet);

    if (committed) note(session, Edit::closed);
    if (!committed && may_have_saved) committed.error().kind = Kind::uncertain;
    co_return committed;
}

Task<Attempt> MapSteps::abort(std::size_t session, RequestOptions options) {
    Attempt aborted;
    for (int attempt = 0; attempt < abort_attempts && may_be_open(session); ++attempt) {
        aborted = co_await run(context_.map.sessions[session].abort, options);
        // A device may well refuse to abort when nothing is open.
        const bool is_refused = !aborted && aborted.error().kind == Kind::refused;
        if (aborted || (is_refused && (sessions_[session] == Edit::unknown || attempt + 1 == abort_attempts))) {
            note(session, Edit::closed);
        }
        // A safe value must not wait for a device that does not answer.
        if (options.owner->cancelled && !aborted && aborted.error().is(modbus::Fault::timeout)) break;
    }
    co_return may_be_open(session) ? aborted : Attempt{};
}

std::vector<modbus::Request> MapSteps::writes_of(const model::Steps& steps) const {
    std::vector<modbus::Request> requests;
    for (const model::Step& step : steps) {
        if (const auto* write = std::get_if<model::WriteStep>(&step)) {
            const model::DeviceMap& map = context_.map;
            std::ranges::move(write_requests(map.modbus, map.points[write->point], write->words),
                              std::back_inserter(requests));
        }
    }
    return requests;
}

Task<Attempt> MapSteps::run(const model::Steps& steps, RequestOptions options) {
    for (const model::Step& step : steps) {
        const Attempt done = co_await run_step(step, options);
        if (!done) co_return done;
    }
    co_return Attempt{};
}

Task<Attempt> MapSteps::run_step(const model::Step& step, RequestOptions options) {
    if (const auto* write = std::get_if<model::WriteStep>(&step)) {
        const model::DeviceMap& map = context_.map;
        return send_writes(context_, write_requests(map.modbus, map.points[write->point], write->words), options);
    }
    return check(std::get<model::CheckStep>(step), options);
}

Task<Attempt> MapSteps::check(const model::CheckStep& step, RequestOptions options) {
    bus::Line& line = context_.line;
    const TimePoint deadline = line.now() + step.within;
    while (true) {
        const auto holds = co_await reader_.test(step.test, options);
        if (holds.value_or(false)) co_return Attempt{};
        const bool is_cancelled = !holds && holds.error().fault == modbus::Fault::cancelled;
        if (line.now() >= deadline || line.has_given_up() || is_cancelled) {
            co_return holds ? write_error(Kind::refused, "the device does not confirm " + step.test.text())
                            : write_error(holds.error());
        }
        Task<> pause = options.is_cancellable ? context_.sleep_for(await_interval, *options.owner)
                                              : line.sleep_for(await_interval);
        co_await pause;
    }
}

Task<> MapSteps::keep_quiet(Duration time) {
    if (time == Duration{}) co_return;
    if (on_quiet_) on_quiet_(time);
    co_await context_.line.sleep_for(time);
}

Duration longest_session_wait(const model::DeviceMap& map) {
    Duration time{};
    for (const model::EditSession& session : map.sessions) {
        time += session.quiet;
        for (const model::Steps* steps : {&session.open, &session.commit}) {
            for (const model::Step& step : *steps) {
                if (const auto* check = std::get_if<model::CheckStep>(&step)) time += check->within;
            }
        }
    }
    return time;
}

}  // namespace rtu2mqtt::device
