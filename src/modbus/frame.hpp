#pragma once

// A frame is a message as it crosses the wire.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "modbus/link_settings.hpp"
#include "modbus/pdu.hpp"

namespace rtu2mqtt::modbus {

constexpr std::size_t crc_size = 2;

/// Transaction id, protocol id and length. The unit, which the standard counts as header, is in the message.
constexpr std::size_t mbap_header_size = 6;

std::uint16_t crc16(ByteView bytes);

/// Whether an RTU frame ends in the checksum of the rest.
inline bool has_good_crc(ByteView frame) { return frame.size() > crc_size && crc16(frame) == 0; }

std::size_t frame_size(Protocol protocol, std::size_t message_size);

/// Replaces `frame`. Only the MBAP header holds `transaction`.
void encode_frame(Protocol protocol, ByteView message, std::uint16_t transaction, Bytes& frame);

/// The bytes that the digits of an ASCII frame stand for, the checksum last. Nothing unless all are hexadecimal pairs.
std::optional<Bytes> decode_hex(ByteView digits);

/// Whether such bytes end in the checksum of the rest.
bool has_good_lrc(ByteView bytes);

/// `01 03 02`. Bytes from `shown` on are `**`.
std::string to_hex(ByteView bytes, std::size_t shown = SIZE_MAX);

}  // namespace rtu2mqtt::modbus
