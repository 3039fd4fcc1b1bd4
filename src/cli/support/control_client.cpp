#include "cli/support/control_client.hpp"

#include <fmt/core.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <ostream>

#include "bridge/control/protocol.hpp"
#include "config/reader.hpp"

namespace rtu2mqtt::cli {
namespace {

using bridge::MessageKind;

void interrupt_command(int socket) { shutdown(socket, SHUT_WR); }

void lend_file(int socket, const std::string& path, const std::vector<std::string>& arguments,
               LocalTerminal& terminal) {
    // The client may be root and the bridge not, so the bridge gets no file but one that the user has named.
    const bool is_named = std::ranges::count(arguments, path) > 0;
    const config::Loaded<std::string> text =
        is_named ? terminal.read_file(path) : config::refusal({path, 0, "it is not named on the command line"});
    if (text) {
        send_message(socket, MessageKind::answer, *text);
    } else {
        const config::Problem& problem = text.error().front();
        send_message(socket, MessageKind::refusal, fmt::format("{} {}", problem.line, problem.message));
    }
}

}  // namespace

Checked<> run_through_socket(int socket, const std::vector<std::string>& arguments, LocalTerminal& terminal) {
    const bridge::Invocation invocation{terminal.is_interactive(), terminal.columns(), arguments};
    send_message(socket, MessageKind::start, encode_invocation(invocation));

    bool is_interrupted = false;
    while (true) {
        std::array watched{pollfd{socket, POLLIN, 0}, pollfd{terminal.interruption(), POLLIN, 0}};
        modbus::wait_for_events(watched, model::never);
        if (watched[1].revents != 0) {
            if (is_interrupted)
                return failed(
                    "interrupted a second time; the bridge is still ending the command, so look in its log for the "
                    "result");
            is_interrupted = true;
            terminal.take_signal();
            interrupt_command(socket);
        }
        if (watched[0].revents == 0) continue;

        const auto message = bridge::receive_message(socket);
        if (!message)
            return failed(
                "the connection to the bridge was lost before the command had ended; look in its log for the result");
        switch (message->kind) {
            case MessageKind::out:
                if (!(terminal.out() << message->text << std::flush)) interrupt_command(socket);
                break;
            case MessageKind::err: terminal.err() << message->text; break;
            case MessageKind::read_line:
                if (!is_interrupted) send_message(socket, MessageKind::answer, terminal.read_line());
                break;
            case MessageKind::read_file: lend_file(socket, message->text, arguments, terminal); break;
            case MessageKind::exit:
                if (message->text == "0") return {};
                return failure(static_cast<ExitStatus>(config::parse_integer(message->text).value_or(1)), "");
            default: return failed("the running bridge has a different version than this command; restart the bridge");
        }
    }
}

}  // namespace rtu2mqtt::cli
