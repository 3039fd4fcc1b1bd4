#pragma once

#include <sys/socket.h>

#include <filesystem>
#include <memory>
#include <string>

#include "modbus/descriptor.hpp"
#include "modbus/pdu.hpp"
#include "model/result.hpp"

namespace rtu2mqtt::sim {

/// Where a master reaches a simulated line: a pty, or a TCP or UDP port on loopback. No call blocks.
class Endpoint {
public:
    /// A serial line's pty is linked at its `port`, if it has one, for as long as the endpoint lives.
    static model::Result<std::unique_ptr<Endpoint>> open(const modbus::LinkSettings& link);
    ~Endpoint();

    /// The path, or the address and port.
    [[nodiscard]] const std::string& name() const { return name_; }

    /// For `poll`. Each is -1 while there is none.
    [[nodiscard]] int stream() const { return stream_.get(); }
    [[nodiscard]] int listener() const { return listener_.get(); }

    /// Takes a waiting connection in place of the present one, as converters do.
    void accept();

    modbus::ByteView read(std::span<std::uint8_t> buffer);

    /// Whether the datagram last read came from another master than the one before. Replies go to the latest.
    [[nodiscard]] bool has_new_sender() const { return has_new_sender_; }

    /// What nobody takes is lost, as on a wire.
    void write(modbus::ByteView bytes);

private:
    model::Result<> open_pty(const std::filesystem::path& link);
    model::Result<> listen(const std::string& host, std::uint16_t port);
    modbus::ByteView read_datagram(std::span<std::uint8_t> buffer);

    std::string name_;
    /// Our end of the pty, the TCP connection, or the UDP socket.
    modbus::Descriptor stream_;
    modbus::Descriptor listener_;
    /// The master's end, held open so that the pty does not hang up between one master and the next.
    modbus::Descriptor far_end_;
    /// Where the link at `name_` points; empty when no link was made.
    std::filesystem::path linked_pty_;

    bool has_datagrams_ = false;
    sockaddr_storage sender_{};
    socklen_t sender_size_ = 0;
    bool has_new_sender_ = false;
};

}  // namespace rtu2mqtt::sim
