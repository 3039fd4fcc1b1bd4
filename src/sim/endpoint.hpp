#pragma once

#include <memory>
#include <string>

#include "modbus/descriptor.hpp"
#include "modbus/pdu.hpp"
#include "model/result.hpp"

namespace rtu2mqtt::sim {

/// Where a master reaches a simulated line: a pty, or a TCP port on loopback. Nothing of it blocks.
class Endpoint {
public:
    virtual ~Endpoint() = default;

    /// The path, or the address and port.
    [[nodiscard]] virtual std::string name() const = 0;

    /// For `poll`; -1 while there is no connection.
    [[nodiscard]] virtual int descriptor() const = 0;
    [[nodiscard]] virtual int listener() const { return -1; }

    /// Takes a waiting connection in place of the present one, as converters do.
    virtual void accept() {}

    virtual modbus::ByteView read(std::span<std::uint8_t> buffer) = 0;

    /// What nobody takes is lost, as on a wire.
    virtual void write(modbus::ByteView bytes) = 0;
};

/// A serial line's pty is linked at its `port`, if it has one, for as long as the endpoint lives.
model::Result<std::unique_ptr<Endpoint>> open_endpoint(const modbus::LinkSettings& link);

}  // namespace rtu2mqtt::sim
