#pragma once

#include <memory>

#include "modbus/descriptor.hpp"
#include "modbus/pdu.hpp"

namespace rtu2mqtt::modbus {

/// A serial port or a socket. Its descriptor never blocks. It reads 0 when the other end is gone, or an empty datagram.
class Port {
public:
    virtual ~Port() = default;

    virtual tl::expected<void, Error> open(const Waker& waker) = 0;
    virtual void close() = 0;

    /// -1 when closed.
    [[nodiscard]] virtual int descriptor() const = 0;

    /// Writes the whole frame, or fails with the cause.
    virtual tl::expected<void, std::string> write(ByteView frame) = 0;
};

std::unique_ptr<Port> make_serial_port(const LinkSettings& settings);
std::unique_ptr<Port> make_network_port(const LinkSettings& settings);

}  // namespace rtu2mqtt::modbus
