#pragma once

#include <optional>

#include "modbus/frame.hpp"
#include "sim/exception.hpp"

namespace rtu2mqtt::sim {

/// The unit and the PDU of a request, which are two bytes at least.
struct ReceivedRequest {
    modbus::Bytes message;
    std::uint16_t transaction = 0;
};

/// Finds a master's requests in the bytes that it sends. What fails its checksum is dropped, as a device drops it.
class RequestReader {
public:
    explicit RequestReader(modbus::Protocol protocol) : protocol_(protocol) {}

    void feed(modbus::ByteView bytes) { buffer_.insert(buffer_.end(), bytes.begin(), bytes.end()); }
    std::optional<ReceivedRequest> take();

    [[nodiscard]] bool is_empty() const { return buffer_.empty(); }
    void clear() { buffer_.clear(); }

private:
    std::optional<ReceivedRequest> take_rtu();
    std::optional<ReceivedRequest> take_ascii();
    std::optional<ReceivedRequest> take_mbap();
    modbus::Bytes cut(std::size_t size);

    modbus::Protocol protocol_;
    modbus::Bytes buffer_;
};

/// Refuses a function that the bridge does not know, and a request that is malformed.
OrException<modbus::Request> decode_request(modbus::ByteView message);

}  // namespace rtu2mqtt::sim
