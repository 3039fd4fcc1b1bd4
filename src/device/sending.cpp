#include "device/sending.hpp"

#include <algorithm>
#include <utility>

namespace rtu2mqtt::device {

using modbus::Function;

namespace {

bool offers(const model::ModbusRules& rules, Function function) {
    return rules.functions.contains(static_cast<std::uint8_t>(function));
}

Function single_write(model::Table table) {
    return table == model::Table::coil ? Function::write_coil : Function::write_register;
}

Function multiple_write(model::Table table) {
    return table == model::Table::coil ? Function::write_coils : Function::write_registers;
}

}  // namespace

tl::unexpected<Setback> setback(Setback::Kind kind, std::string reason) {
    return tl::make_unexpected(Setback{kind, std::move(reason)});
}

tl::unexpected<Setback> setback(const modbus::Error& error) {
    if (was_not_sent(error)) return setback(Setback::Kind::not_sent, error.reason);
    return setback(is_uncertain(error) ? Setback::Kind::uncertain : Setback::Kind::refused, error.reason);
}

bool writes_several(const model::ModbusRules& rules, model::Table table) {
    return offers(rules, multiple_write(table));
}

std::vector<modbus::Request> write_requests(const model::ModbusRules& rules, const model::Point& first,
                                            std::span<const std::uint16_t> words) {
    const model::Table table = first.field.table;
    const bool at_once = writes_several(rules, table) && (words.size() > 1 || !offers(rules, single_write(table)));
    const std::size_t most = at_once ? rules.max_write : 1;

    std::vector<modbus::Request> requests;
    for (std::size_t done = 0; done < words.size(); done += most) {
        const auto part = words.subspan(done, std::min(most, words.size() - done));
        requests.push_back({.function = at_once ? multiple_write(table) : single_write(table),
                            .address = static_cast<std::uint16_t>(first.field.address + done),
                            .count = static_cast<std::uint16_t>(part.size()),
                            .values = {part.begin(), part.end()},
                            .secret = first.secret});
    }
    return requests;
}

Task<Attempt> send_writes(Instrument& instrument, std::vector<modbus::Request> requests, Claim claim) {
    bool has_begun = false;
    for (const modbus::Request& request : requests) {
        const modbus::Outcome outcome = co_await instrument.ask(request, claim);
        if (outcome || !was_not_sent(outcome.error())) ++instrument.writes_sent;
        if (!outcome && has_begun && was_not_sent(outcome.error())) {
            co_return setback(Setback::Kind::uncertain, outcome.error().reason);
        }
        if (!outcome) co_return setback(outcome.error());
        has_begun = true;
        claim = Claim{Priority::chained};
    }
    co_return Attempt{};
}

}  // namespace rtu2mqtt::device
