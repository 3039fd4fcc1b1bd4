#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/time.hpp"

// The control socket carries a command line in, and its terminal back and forth. It knows no command.
// A client interrupts its command by closing its side, so one that is killed or sends rubbish does the same.
namespace rtu2mqtt::bridge {

enum class MessageKind : char {
    // From the client. After `start` it only answers.
    start = 'S',
    answer = 'A',
    refusal = 'R',  // of `read_file`: the line, a space, and the message

    // From the bridge.
    out = 'o',
    err = 'e',
    read_line = 'l',
    read_file = 'f',
    exit = 'x',
};

struct ControlMessage {
    MessageKind kind{};
    std::string text{};
};

/// False when the other side is gone.
bool send_message(int socket, MessageKind kind, std::string_view text = {});

/// Nothing when the other side is gone, is late, or announces a message that is too long.
std::optional<ControlMessage> receive_message(int socket, model::TimePoint deadline = model::never);

/// The content of `start`.
struct Invocation {
    bool is_interactive = false;
    std::size_t columns = 0;
    /// Without the program's name.
    std::vector<std::string> arguments{};
    bool operator==(const Invocation&) const = default;
};

std::string encode_invocation(const Invocation& invocation);

/// Nothing for rubbish, and for another version of the protocol.
std::optional<Invocation> decode_invocation(std::string_view text);

}  // namespace rtu2mqtt::bridge
