#include "sim/faults.hpp"

#include <algorithm>

#include "sim/exception.hpp"

namespace rtu2mqtt::sim {
namespace {

using modbus::Bytes;
using modbus::Duration;

constexpr Duration usb_latency = std::chrono::milliseconds{16};

bool carries_data(const Bytes& reply) { return modbus::is_read(modbus::Function{reply[1]}); }

/// One register short, or one too many.
Bytes of_another_length(Bytes reply) {
    const bool shorter = carries_data(reply) && reply.size() > 5;
    reply.resize(shorter ? reply.size() - 2 : reply.size() + 2, 0x55);
    if (carries_data(reply)) reply[2] = static_cast<std::uint8_t>(reply.size() - 3);
    return reply;
}

std::vector<Transmission> in_bursts(const Bytes& frame) {
    const std::size_t size = (frame.size() + 3) / 4;
    std::vector<Transmission> bursts;
    for (std::size_t start = 0; start < frame.size(); start += size) {
        const auto part = modbus::ByteView{frame}.subspan(start, std::min(size, frame.size() - start));
        bursts.push_back({start == 0 ? Duration{} : usb_latency, {part.begin(), part.end()}});
    }
    return bursts;
}

bool garbles_bytes(FaultKind fault) {
    return fault == FaultKind::torn || fault == FaultKind::corrupt || fault == FaultKind::noise ||
           fault == FaultKind::babble;
}

}  // namespace

FaultInjector::FaultInjector(const modbus::LinkSettings& link, FaultOptions options, std::uint32_t seed)
    : protocol_(link.protocol), timing_(link), options_(std::move(options)), random_(seed) {}

std::optional<FaultKind> FaultInjector::draw() {
    constexpr std::size_t resolution = 1'000'000;
    if (options_.kinds.empty()) return std::nullopt;
    const bool is_due = options_.every != 0 ? ++replies_ % options_.every == 0
                                            : static_cast<double>(below(resolution)) < options_.rate * resolution;
    if (!is_due) return std::nullopt;
    return options_.kinds[below(options_.kinds.size())];
}

std::vector<Transmission> FaultInjector::transmit(Bytes reply, std::uint16_t transaction,
                                                  std::optional<FaultKind> fault, Duration timeout) {
    const auto framed = [&](const Bytes& message) {
        Bytes frame;
        modbus::encode_frame(protocol_, message, transaction, frame);
        return frame;
    };
    if (!fault) return {{{}, framed(reply)}};
    // A network garbles nothing. Its gateway drops what the serial line garbled, and says that nothing came.
    if (modbus::uses_mbap(protocol_) && garbles_bytes(*fault)) {
        return {{{},
                 framed({reply[0], static_cast<std::uint8_t>(reply[1] | modbus::exception_flag),
                         static_cast<std::uint8_t>(Exception::gateway_got_no_reply)})}};
    }
    if (fault == FaultKind::wrong_length) return {{{}, framed(of_another_length(std::move(reply)))}};
    if (fault == FaultKind::foreign)
        return {{{}, framed(from_another_device(reply))}, {timing_.pause(), framed(reply)}};
    return damage(framed(reply), *fault, timeout);
}

std::vector<Transmission> FaultInjector::damage(Bytes frame, FaultKind fault, Duration timeout) {
    switch (fault) {
        case FaultKind::late: return {{timeout * static_cast<int>(101 + below(195)) / 100, frame}};
        case FaultKind::doubled: return {{{}, frame}, {timing_.pause(), frame}};
        case FaultKind::torn: frame.resize(1 + below(frame.size() - 1)); break;
        case FaultKind::corrupt: {
            const std::size_t bit = below(8 * frame.size());
            frame[bit / 8] ^= static_cast<std::uint8_t>(1U << (bit % 8));
            break;
        }
        case FaultKind::noise: {
            const Bytes before = stray_bytes();
            const Bytes after = stray_bytes();
            frame.insert(frame.begin(), before.begin(), before.end());
            frame.insert(frame.end(), after.begin(), after.end());
            break;
        }
        case FaultKind::bursts:
            return protocol_ == modbus::Protocol::udp ? std::vector<Transmission>{{{}, frame}} : in_bursts(frame);
        case FaultKind::babble: return babble(timeout * static_cast<int>(50 + below(250)) / 100);
        default: return {};
    }
    return {{{}, frame}};
}

std::vector<Transmission> FaultInjector::babble(Duration length) {
    // About a millisecond at a time, which is less than any pause. Without a baud rate, bytes take no time.
    constexpr Duration step = std::chrono::milliseconds{1};
    const Duration character = timing_.character();
    const bool timed = character > Duration{};
    const int size = timed ? std::max(1, static_cast<int>(step / character)) : 8;

    std::vector<Transmission> stream(static_cast<std::size_t>(length / (timed ? size * character : step)) + 1);
    for (Transmission& part : stream) {
        part.after = timed ? Duration{} : step;
        for (int i = 0; i < size; ++i) part.bytes.push_back(static_cast<std::uint8_t>(below(256)));
    }
    return stream;
}

/// Mostly 00 and FF, which an RS485 driver causes when it switches on or off.
Bytes FaultInjector::stray_bytes() {
    Bytes bytes(1 + below(3));
    for (std::uint8_t& byte : bytes)
        byte = static_cast<std::uint8_t>(std::array<std::size_t, 3>{0x00, 0xFF, below(256)}[below(3)]);
    return bytes;
}

Bytes FaultInjector::from_another_device(Bytes reply) {
    // Devices on a line usually have neighbouring addresses, so choose a distant one. No master could tell a forged
    // reply from the true reply of the device that it asks next.
    reply[0] = static_cast<std::uint8_t>(1 + ((reply[0] + 100 + below(40)) % 247));
    for (std::size_t i = 3; carries_data(reply) && i < reply.size(); ++i) reply[i] ^= 0xFFU;
    return reply;
}

}  // namespace rtu2mqtt::sim
