#include "modbus/frame.hpp"

#include <array>
#include <cctype>
#include <numeric>
#include <string_view>

namespace rtu2mqtt::modbus {
namespace {

constexpr std::string_view hex_digits = "0123456789ABCDEF";

constexpr auto crc_table = [] {
    constexpr unsigned reflected_polynomial = 0xA001;
    std::array<std::uint16_t, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte) {
        unsigned crc = byte;
        for (int bit = 0; bit < 8; ++bit) crc = (crc & 1U) != 0 ? (crc >> 1U) ^ reflected_polynomial : crc >> 1U;
        table[byte] = static_cast<std::uint16_t>(crc);
    }
    return table;
}();

std::uint8_t lrc(ByteView bytes) {
    return static_cast<std::uint8_t>(0U - std::accumulate(bytes.begin(), bytes.end(), 0U));
}

template <typename Text>
void append_hex(Text& text, std::uint8_t byte) {
    text.push_back(static_cast<typename Text::value_type>(hex_digits[byte / 16U]));
    text.push_back(static_cast<typename Text::value_type>(hex_digits[byte % 16U]));
}

}  // namespace

std::uint16_t crc16(ByteView bytes) {
    unsigned crc = 0xFFFF;
    for (const std::uint8_t byte : bytes) crc = (crc >> 8U) ^ crc_table[(crc ^ byte) & 0xFFU];
    return static_cast<std::uint16_t>(crc);
}

std::size_t frame_size(Protocol protocol, std::size_t message_size) {
    if (uses_mbap(protocol)) return mbap_header_size + message_size;
    if (protocol == Protocol::ascii) return 1 + 2 * (message_size + 1) + 2;
    return message_size + crc_size;
}

void encode_frame(Protocol protocol, ByteView message, std::uint16_t transaction, Bytes& frame) {
    frame.clear();
    if (protocol == Protocol::ascii) {
        frame.push_back(':');
        for (const std::uint8_t byte : message) append_hex(frame, byte);
        append_hex(frame, lrc(message));
        frame.push_back('\r');
        frame.push_back('\n');
    } else if (uses_mbap(protocol)) {
        append_word(frame, transaction);
        append_word(frame, 0);
        append_word(frame, message.size());
        frame.insert(frame.end(), message.begin(), message.end());
    } else {
        const std::uint16_t crc = crc16(message);
        frame.assign(message.begin(), message.end());
        frame.push_back(static_cast<std::uint8_t>(crc));
        frame.push_back(static_cast<std::uint8_t>(crc >> 8U));
    }
}

std::optional<Bytes> decode_hex(ByteView digits) {
    if (digits.size() % 2 != 0) return std::nullopt;
    Bytes bytes(digits.size() / 2);
    for (std::size_t i = 0; i < digits.size(); ++i) {
        const std::size_t digit = hex_digits.find(static_cast<char>(std::toupper(digits[i])));
        if (digit == std::string_view::npos) return std::nullopt;
        bytes[i / 2] = static_cast<std::uint8_t>(std::size_t{bytes[i / 2]} * 16 + digit);
    }
    return bytes;
}

bool has_good_lrc(ByteView bytes) { return bytes.size() > 1 && lrc(bytes) == 0; }

std::string to_hex(ByteView bytes, std::size_t shown) {
    std::string text;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        if (i > 0) text += ' ';
        if (i < shown) {
            append_hex(text, bytes[i]);
        } else {
            text += "**";
        }
    }
    return text;
}

}  // namespace rtu2mqtt::modbus
