#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "support/fake_wire.hpp"

// The device of the property test, and its maps. The device does not read them.
namespace rtu2mqtt::test {

namespace reg {
// `level` holds the time at which it is read, so a published value tells its own age.
constexpr unsigned level = 0, blocked = 1, control = 2, dose = 3, limit = 4, ramp = 6, feed = 7;
constexpr unsigned ready = 10, admitted = 11, start = 20, halt = 21, window = 30, login = 31;
// For the further features. The block from `low` to `high` can be read and written only whole.
constexpr unsigned speed = 12, hold = 13, speed_command = 40, low = 50, high = 53;
/// No register: the address under which the effect of function 0x42 is told.
constexpr unsigned reset = 0x10000;
}  // namespace reg

constexpr Duration machine_timeout = 1s;
constexpr Duration machine_quiet = 4s;
constexpr Duration level_tick = 10ms;
constexpr Duration time_of_repeats = 6s;
/// The bits of the control word that are no point's.
constexpr unsigned foreign_bits = 0xA0;

enum class Model : std::uint8_t {
    single_writes,  // FC06 only
    one_length,     // all its reads look alike
    sessions,       // an edit session with a wait after opening, and quiet after saving
    login,          // the same behind a login, and with a safe value in the session
};

/// Points with a `write_address`, a `repeat` and a maker's function, and a `whole` block.
inline std::string further_blocks(Model model) {
    std::string text = R"(blocks:
  - points:
      speed: {address: 12, write_address: 40}
      hold: {address: 13, repeat: {every: 700ms, for: 6s}, refuse_when: {blocked: it is blocked}}
      reset: {function: 0x42, refuse_when: {blocked: it is blocked}}
)";
    if (model < Model::sessions) return text;
    return text + "  - {whole: true, points: {low: {address: 50}, high: {address: 53}}}\n";
}

inline std::string map_text(Model model) {
    const bool has_session = model == Model::sessions || model == Model::login;
    std::string text = "name: Machine\nmodbus: {timeout: 1s";
    if (model == Model::single_writes) text += ", functions: [3, 6, 0x42]";
    if (model == Model::one_length) text += ", max_read: 1";
    text += R"(}
defaults: {table: holding, access: rw, poll: slow}
points:
  level: {address: 0, access: r, poll: measurement}
  blocked: {address: 1, access: r}
  run: {address: 2, bit: 0, safe: "OFF", refuse_when: {blocked: it is blocked}}
  lamp: {address: 2, bit: 1}
  dose: {address: 3, write_interval: 500ms}
  start: {address: 20, access: w, refuse_when: {blocked: it is blocked}}
  halt: {address: 21, access: w, press: 1, safe: PRESS, cancels: [start]}
)";
    if (model != Model::one_length) text += "  limit: {address: 4, type: u32}\n";
    if (!has_session) return text + "  ramp: {address: 6}\n";
    text += R"(  ramp: {address: 6, session: edit}
  feed: {address: 7, session: edit, safe: 0}
  ready: {address: 10, access: r, internal: true}
  admitted: {address: 11, access: r, internal: true}
  window: {address: 30, access: w, internal: true}
  login: {address: 31, access: w, internal: true}
sessions:
  edit:
    open: [{write: window, value: 1}, {await: ready == 1, within: 15s}]
    commit: [{write: window, value: 2}]
    quiet: 4s
    abort: [{write: window, value: 3}]
)";
    if (model == Model::sessions) return text;
    return text +
           "access: {open: [{write: login, value: 1}], confirm: admitted == 1, close: [{write: login, value: 0}], "
           "retry: 2s}\n";
}

struct Machine : FakeSlave {
    Machine(Model of, TimePoint switched_on) : model{of}, epoch{switched_on} {
        reads_holes = true;
        holding = {{reg::control, foreign_bits | 1U}, {reg::feed, 1}, {reg::low + 1, foreign_bits}};
    }

    Outcome serve(const Request& request, TimePoint now) override {
        for (; !starts_due.empty() && starts_due.front() <= now; starts_due.pop_front()) holding[reg::control] |= 1U;
        const bool needs_login = request.address != reg::login && request.address != reg::admitted;
        if (model == Model::login && needs_login && holding[reg::admitted] == 0) return refusal(1);
        holding[reg::level] = static_cast<std::uint16_t>((now - epoch) / level_tick);
        holding[reg::ready] = edit && now >= ready_at ? 1 : 0;
        const bool touches_block = request.address <= reg::high && request.address + request.count > reg::low;
        if (touches_block && (request.address != reg::low || request.count != reg::high - reg::low + 1)) {
            throw std::runtime_error{"a request covers only a part of the whole block"};
        }
        if (!is_write(request.function)) return read(request, now);
        if (is_maker_function(request.function)) on_effect(reg::reset, 0);

        for (unsigned offset = 0; offset < request.values.size(); ++offset) {
            if (offset == 1 && std::exchange(refuses_second_register, false)) return refusal(3);
            if (!write(request.address + offset, request.values[offset], now)) return refusal(1);
        }
        return modbus::Reply{};
    }

    Model model;
    TimePoint epoch;
    /// Is told of each value as it takes effect, before `holding` has it.
    std::function<void(unsigned address, unsigned value)> on_effect;
    Duration time_to_open{};
    /// A value takes effect at once, but reads show it only after this time.
    Duration lag{};
    /// Each write with `run` ON starts it a second later, even if a stop has come in between. A stop acts at once,
    /// and so does the lamp.
    bool starts_late = false;
    std::deque<TimePoint> starts_due;
    bool refuses_second_register = false;

    /// What has been written in the open edit session.
    std::optional<Bank> edit;
    TimePoint ready_at{};
    TimePoint quiet_until{};
    std::vector<TimePoint> saves;

private:
    // Reads show what an open edit holds.
    Outcome read(const Request& request, TimePoint now) {
        Outcome outcome = FakeSlave::serve(request, now);
        Bank shown = edit.value_or(Bank{});
        for (const OldValue& old : old_values_) {
            if (now < old.replaced_at + lag) shown.try_emplace(old.address, old.value);
        }
        for (const auto& [address, value] : shown) {
            if (address - request.address < request.count) outcome->values[address - request.address] = value;
        }
        return outcome;
    }

    bool write(unsigned address, std::uint16_t value, TimePoint now) {
        const bool is_edited = (address == reg::ramp || address == reg::feed) && model >= Model::sessions;
        if (is_edited && edit) (*edit)[address] = value;
        if (is_edited) return edit.has_value();
        if (address == reg::speed) throw std::runtime_error{"a point is written where it is read"};
        if (address == reg::window) return work_window(value, now);
        if (address == reg::login) {
            holding[reg::admitted] = value;
        } else {
            take(address == reg::speed_command ? reg::speed : address, value, now);
        }
        return true;
    }

    bool work_window(unsigned operation, TimePoint now) {
        if (operation == 1) {
            if (!edit) edit.emplace();
            ready_at = now + time_to_open;
        } else if (operation == 2) {
            if (!edit) return false;
            for (const auto& [address, value] : *edit) take(address, value, now);
            saves.push_back(now);
            quiet_until = now + machine_quiet;
            holding[reg::admitted] = 0;
        }
        if (operation != 1) edit.reset();
        return true;
    }

    void take(unsigned address, std::uint16_t value, TimePoint now) {
        on_effect(address, value);
        if (starts_late && address == reg::control && (value & 1U) != 0) {
            starts_due.push_back(now + 1s);
            value = static_cast<std::uint16_t>((value & ~1U) | (holding[address] & 1U));
        }
        old_values_.push_back({address, std::exchange(holding[address], value), now});
    }

    struct OldValue {
        unsigned address;
        std::uint16_t value;
        TimePoint replaced_at;
    };
    std::vector<OldValue> old_values_;
};

}  // namespace rtu2mqtt::test
