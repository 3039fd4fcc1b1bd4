#include "bridge/control/protocol.hpp"

#include <arpa/inet.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>

#include "config/reader.hpp"
#include "config/text_file.hpp"
#include "modbus/descriptor.hpp"

namespace rtu2mqtt::bridge {
namespace {

constexpr std::string_view protocol_version = "rtu2mqtt control 1";

// A message is its kind, its length in four bytes, and its text.
constexpr std::size_t message_header_size = 5;

// The largest file may grow threefold as it is turned into UTF-8.
constexpr std::size_t longest_control_message = 4 * config::largest_file;

// It grows only as bytes come, so a length that is rubbish costs no memory.
std::optional<std::string> receive_bytes(int socket, std::size_t count, model::TimePoint deadline) {
    std::string bytes;
    std::array<char, 4096> chunk{};
    while (bytes.size() < count) {
        std::array watched{pollfd{socket, POLLIN, 0}};
        modbus::wait_for_events(watched, deadline);
        if (watched[0].revents == 0 && deadline == model::never) continue;
        const ssize_t got = recv(socket, chunk.data(), std::min(chunk.size(), count - bytes.size()), MSG_DONTWAIT);
        if (got <= 0) return std::nullopt;
        bytes.append(chunk.data(), static_cast<std::size_t>(got));
    }
    return bytes;
}

}  // namespace

bool send_message(int socket, MessageKind kind, std::string_view text) {
    std::string bytes(message_header_size, static_cast<char>(kind));
    const std::uint32_t length = htonl(static_cast<std::uint32_t>(text.size()));
    std::memcpy(&bytes[1], &length, sizeof length);
    bytes += text;
    for (std::string_view rest = bytes; !rest.empty();) {
        const ssize_t sent = send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) return false;
        if (sent > 0) rest.remove_prefix(static_cast<std::size_t>(sent));
    }
    return true;
}

std::optional<ControlMessage> receive_message(int socket, model::TimePoint deadline) {
    const auto header = receive_bytes(socket, message_header_size, deadline);
    if (!header) return std::nullopt;
    std::uint32_t length = 0;
    std::memcpy(&length, &(*header)[1], sizeof length);
    if (ntohl(length) > longest_control_message) return std::nullopt;
    auto text = receive_bytes(socket, ntohl(length), deadline);
    if (!text) return std::nullopt;
    return ControlMessage{static_cast<MessageKind>(header->front()), std::move(*text)};
}

// No argument of a program can hold a zero, so that ends each part.
std::string encode_invocation(const Invocation& invocation) {
    std::string text = std::string{protocol_version} + '\0' + (invocation.is_interactive ? '1' : '0') + '\0' +
                       std::to_string(invocation.columns) + '\0';
    for (const std::string& argument : invocation.arguments) text += argument + '\0';
    return text;
}

std::optional<Invocation> decode_invocation(std::string_view text) {
    std::vector<std::string> parts;
    for (std::size_t end = text.find('\0'); end != std::string_view::npos; end = text.find('\0')) {
        parts.emplace_back(text.substr(0, end));
        text.remove_prefix(end + 1);
    }
    if (!text.empty() || parts.size() < 4 || parts[0] != protocol_version) return std::nullopt;
    const auto columns = config::parse_integer(parts[2]);
    if (!columns || *columns < 0) return std::nullopt;
    return Invocation{parts[1] == "1", static_cast<std::size_t>(*columns), {parts.begin() + 3, parts.end()}};
}

}  // namespace rtu2mqtt::bridge
