#include "device/procedures.hpp"

#include <algorithm>
#include <chrono>
#include <iterator>
#include <utility>

namespace rtu2mqtt::device {

using Kind = Setback::Kind;

namespace {

constexpr Duration await_interval = std::chrono::milliseconds{200};

// Unlike a commit, an abort does no harm when it is repeated.
constexpr int abort_attempts = 3;

}  // namespace

Procedures::Procedures(Instrument& instrument, Reader& reader, std::function<void(Duration)> on_quiet)
    : instrument_{instrument}, reader_{reader}, on_quiet_{std::move(on_quiet)} {
    const auto& access = instrument.map.access;
    const auto login = access ? writes_of(access->open) : std::vector<modbus::Request>{};
    for (const model::EditSession& session : instrument.map.sessions) {
        const bool login_aborts = std::ranges::all_of(writes_of(session.abort), [&](const modbus::Request& write) {
            return std::ranges::count(login, write) > 0;
        });
        sessions_.push_back(login_aborts ? Edit::closed : Edit::unknown);
    }
}

Task<Attempt> Procedures::make_fit_to_read(Claim claim) {
    for (std::size_t session = 0; session < sessions_.size(); ++session) {
        if (sessions_[session] != Edit::open) continue;
        const Attempt aborted = co_await abort(session, claim);
        if (!aborted) co_return aborted;
    }
    if (!instrument_.map.access) co_return Attempt{};

    const model::AccessRules& access = *instrument_.map.access;
    has_access_ = false;
    must_close_access_ = true;
    Attempt opened = co_await run(access.open, claim);
    if (opened && access.confirm) {
        const model::CheckStep confirm{*access.confirm};
        opened = co_await check(confirm, claim);
    }
    has_access_ = opened.has_value();
    if (opened || opened.error().kind != Kind::refused) co_return opened;

    // Whoever is at the panel has the device now, and is not to be disturbed at our leaving.
    must_close_access_ = false;
    const std::string advice = access.refused.empty() ? "" : "; " + access.refused;
    co_return setback(Kind::refused, "the login was refused: " + opened.error().reason + advice);
}

Task<Attempt> Procedures::ensure_access(Claim claim) {
    bool is_open = is_fit_to_read();
    if (is_open) is_open = co_await reader_.has_access(claim);
    Attempt opened;
    if (!is_open) opened = co_await make_fit_to_read(claim);
    co_return opened;
}

Task<> Procedures::close_access() {
    has_access_ = false;
    if (!std::exchange(must_close_access_, false) || instrument_.station.is_offline()) co_return;
    const Claim claim{Priority::urgent};
    Attempt closed = co_await run(instrument_.map.access->close, claim);
    if (!closed && closed.error().kind == Kind::uncertain) closed = co_await run(instrument_.map.access->close, claim);
}

bool Procedures::is_fit_to_read() const {
    return (has_access_ || !instrument_.map.access) && std::ranges::count(sessions_, Edit::open) == 0;
}

Task<Attempt> Procedures::open(std::size_t session, Claim claim) {
    sessions_[session] = Edit::open;
    const unsigned writes_before = instrument_.writes_sent;
    Attempt opened = co_await run(instrument_.map.sessions[session].open, claim);
    if (!opened && instrument_.writes_sent == writes_before) sessions_[session] = Edit::closed;
    co_return opened;
}

Task<Attempt> Procedures::commit(std::size_t session, Claim claim) {
    const model::EditSession& declared = instrument_.map.sessions[session];
    const unsigned writes_before = instrument_.writes_sent;
    Attempt committed;
    bool may_have_saved = false;
    for (const model::Step& step : declared.commit) {
        // A write whose reply was lost is never repeated, but a check that follows can still settle it.
        const bool is_check = std::holds_alternative<model::CheckStep>(step);
        if (!committed && (committed.error().kind != Kind::uncertain || !is_check)) break;
        committed = co_await run_step(step, claim);
        if (!is_check) may_have_saved |= committed || committed.error().kind == Kind::uncertain;
        claim.yields &= !may_have_saved;
    }
    if (may_have_saved && instrument_.writes_sent != writes_before) co_await keep_quiet(declared.quiet);

    if (committed) sessions_[session] = Edit::closed;
    if (!committed && may_have_saved) committed.error().kind = Kind::uncertain;
    co_return committed;
}

Task<Attempt> Procedures::abort(std::size_t session, Claim claim) {
    Attempt aborted;
    for (int attempt = 0; attempt < abort_attempts && may_be_open(session); ++attempt) {
        aborted = co_await run(instrument_.map.sessions[session].abort, claim);
        // A device may well refuse to abort when nothing is open.
        const bool is_refused = !aborted && aborted.error().kind == Kind::refused;
        if (aborted || (is_refused && (sessions_[session] == Edit::unknown || attempt + 1 == abort_attempts))) {
            sessions_[session] = Edit::closed;
        }
    }
    co_return may_be_open(session) ? aborted : Attempt{};
}

std::vector<modbus::Request> Procedures::writes_of(const model::Steps& steps) const {
    std::vector<modbus::Request> requests;
    for (const model::Step& step : steps) {
        if (const auto* write = std::get_if<model::WriteStep>(&step)) {
            const model::DeviceMap& map = instrument_.map;
            std::ranges::move(write_requests(map.modbus, map.points[write->point], write->words),
                              std::back_inserter(requests));
        }
    }
    return requests;
}

Task<Attempt> Procedures::run(const model::Steps& steps, Claim claim) {
    for (const model::Step& step : steps) {
        const Attempt done = co_await run_step(step, claim);
        if (!done) co_return done;
        claim.expires = bus::never;
    }
    co_return Attempt{};
}

Task<Attempt> Procedures::run_step(const model::Step& step, Claim claim) {
    if (const auto* write = std::get_if<model::WriteStep>(&step)) {
        const model::DeviceMap& map = instrument_.map;
        return send_writes(instrument_, write_requests(map.modbus, map.points[write->point], write->words), claim);
    }
    return check(std::get<model::CheckStep>(step), claim);
}

Task<Attempt> Procedures::check(const model::CheckStep& step, Claim claim) {
    bus::Line& line = instrument_.line;
    const TimePoint deadline = line.now() + step.within;
    while (true) {
        const auto holds = co_await reader_.test(step.test, claim);
        if (holds.value_or(false)) co_return Attempt{};
        if (line.now() >= deadline || line.has_given_up()) {
            co_return holds ? setback(Kind::refused, "the device does not confirm " + step.test.text())
                            : setback(holds.error());
        }
        co_await line.sleep_for(await_interval);
    }
}

Task<> Procedures::keep_quiet(Duration time) {
    if (time == Duration{}) co_return;
    if (on_quiet_) on_quiet_(time);
    const bool was_left_alone = std::exchange(instrument_.station.left_alone, true);
    co_await instrument_.line.sleep_for(time);
    instrument_.station.left_alone = was_left_alone;
}

}  // namespace rtu2mqtt::device
