#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "device/instrument.hpp"

// Every write reaches the wire through here.
namespace rtu2mqtt::device {

/// Why a step was not done.
struct Setback {
    enum class Kind : std::uint8_t { not_sent, refused, uncertain };

    Kind kind = Kind::refused;
    std::string reason;
};

using Attempt = tl::expected<void, Setback>;

tl::unexpected<Setback> setback(Setback::Kind kind, std::string reason);
tl::unexpected<Setback> setback(const modbus::Error& error);

/// Whether the map lets one request write several registers, or coils, of this table.
bool writes_several(const model::ModbusRules& rules, model::Table table);

/// The requests that write `words` from the point's address on, using only the map's functions.
std::vector<modbus::Request> write_requests(const model::ModbusRules& rules, const model::Point& first,
                                            std::span<const std::uint16_t> words);

/// Sends each request once, with nothing in between, and stops at the first that fails.
Task<Attempt> send_writes(Instrument& instrument, std::vector<modbus::Request> requests, Claim claim);

}  // namespace rtu2mqtt::device
