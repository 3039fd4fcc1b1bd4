#pragma once

#include <array>
#include <optional>
#include <random>
#include <string_view>
#include <vector>

#include "modbus/frame.hpp"

namespace rtu2mqtt::sim {

enum class FaultKind : std::uint8_t {
    late,
    doubled,
    torn,
    corrupt,
    foreign,
    wrong_length,
    noise,
    silent,
    bursts,
    babble
};

constexpr std::array<std::string_view, 10> fault_names{"late",         "doubled", "torn",   "corrupt", "foreign",
                                                       "wrong_length", "noise",   "silent", "bursts",  "babble"};

struct FaultOptions {
    std::vector<FaultKind> kinds{};
    /// The share of replies that get one of them.
    double rate = 0.05;
    /// When not 0, exactly every so many replies get one instead.
    std::uint32_t every = 0;
};

/// Bytes that a device sends without a break, after a silence.
struct Transmission {
    modbus::Duration after{};
    modbus::Bytes bytes{};
};

/// Frames replies, and spoils some. The same seed spoils the same replies in the same ways.
class FaultInjector {
public:
    FaultInjector(const modbus::LinkSettings& link, FaultOptions options, std::uint32_t seed);

    /// Chooses the fault for the next reply, if it gets one.
    std::optional<FaultKind> draw();

    std::vector<Transmission> transmit(modbus::Bytes reply, std::uint16_t transaction, std::optional<FaultKind> fault,
                                       modbus::Duration timeout);

private:
    std::vector<Transmission> damage(modbus::Bytes frame, FaultKind fault, modbus::Duration timeout);
    std::vector<Transmission> babble(modbus::Duration length);
    modbus::Bytes stray_bytes();
    modbus::Bytes from_another_device(modbus::Bytes reply);

    /// From 0 to below `limit`. std::uniform_int_distribution would differ between C++ libraries.
    std::size_t below(std::size_t limit) { return random_() % limit; }

    modbus::Protocol protocol_;
    modbus::WireTiming timing_;
    FaultOptions options_;
    std::mt19937 random_;
    std::uint64_t replies_ = 0;
};

}  // namespace rtu2mqtt::sim
