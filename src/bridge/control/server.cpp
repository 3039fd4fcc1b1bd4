#include "bridge/control/server.hpp"

#include <malloc.h>
#include <spdlog/spdlog.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <ostream>
#include <sstream>
#include <system_error>
#include <utility>

#include "bridge/control/protocol.hpp"
#include "config/reader.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::bridge {
namespace {

constexpr std::size_t most_control_clients = 32;
constexpr std::chrono::seconds time_to_start_a_command{5};
constexpr std::chrono::milliseconds time_for_last_output{300};

/// Sends what it has been given at each flush.
class MessageBuffer final : public std::stringbuf {
public:
    MessageBuffer(int socket, MessageKind kind) : socket_{socket}, kind_{kind} {}

private:
    int sync() override {
        constexpr std::size_t longest_piece = 65536;
        const std::string text = str();
        str("");
        for (std::size_t sent = 0; sent < text.size(); sent += longest_piece) {
            if (!send_message(socket_, kind_, std::string_view{text}.substr(sent, longest_piece))) return -1;
        }
        return 0;
    }

    int socket_;
    MessageKind kind_;
};

/// The terminal at the other end of a socket.
class RemoteTerminal final : public Terminal {
public:
    RemoteTerminal(int socket, const Invocation& invocation) : socket_{socket}, invocation_{invocation} {
        err_.tie(&out_);
        err_.setf(std::ios::unitbuf);
    }

    std::ostream& out() override { return out_; }
    std::ostream& err() override { return err_; }
    [[nodiscard]] bool is_interactive() const override { return invocation_.is_interactive; }
    [[nodiscard]] std::size_t columns() const override { return invocation_.columns; }
    [[nodiscard]] int interruption() const override { return socket_; }

    std::string read_line() override {
        const ControlMessage reply = ask(MessageKind::read_line, "");
        return reply.kind == MessageKind::answer ? reply.text : "";
    }

    config::Loaded<std::string> read_file(const std::string& path) override {
        ControlMessage reply = ask(MessageKind::read_file, path);
        if (reply.kind == MessageKind::answer) return std::move(reply.text);
        const std::size_t space = reply.text.find(' ');
        const auto line = config::parse_integer(reply.text.substr(0, space)).value_or(0);
        return config::refusal({path, static_cast<int>(line), reply.text.substr(space + 1)});
    }

private:
    ControlMessage ask(MessageKind kind, std::string_view text) {
        out_.flush();
        send_message(socket_, kind, text);
        return receive_message(socket_).value_or(ControlMessage{MessageKind::refusal, "0 interrupted"});
    }

    int socket_;
    const Invocation& invocation_;
    MessageBuffer out_buffer_{socket_, MessageKind::out};
    MessageBuffer err_buffer_{socket_, MessageKind::err};
    std::ostream out_{&out_buffer_};
    std::ostream err_{&err_buffer_};
};

/// Returns the exit status.
int tell_failure(int socket, const std::string& reason) {
    send_message(socket, MessageKind::err, reason + '\n');
    return 1;
}

void say_goodbye(int socket, int status) {
    send_message(socket, MessageKind::exit, std::to_string(status));
    shutdown(socket, SHUT_RDWR);
}

}  // namespace

ControlServer::ControlServer(const std::filesystem::path& site_file, RunCommand run_command)
    : run_command_{std::move(run_command)} {
    if (auto listening = listen_for_site(site_file)) {
        listening_ = std::move(*listening);
        spdlog::debug("the control socket is {}", listening_.file.string());
    } else {
        spdlog::warn("there is no control socket, so commands such as `rtu2mqtt read` cannot reach this bridge: {}",
                     model::printable(listening.error(), 1000));
    }
}

ControlServer::~ControlServer() {
    close();
    for (const Client& client : clients_) shutdown(client.socket.get(), SHUT_RD);
    const auto deadline = std::chrono::steady_clock::now() + time_for_last_output;
    const auto has_ended = [](const Client& client) { return client.has_ended.load(); };
    while (!std::ranges::all_of(clients_, has_ended) && std::chrono::steady_clock::now() < deadline)
        std::this_thread::sleep_for(std::chrono::milliseconds{2});
    for (const Client& client : clients_) shutdown(client.socket.get(), SHUT_RDWR);
    clients_.clear();
}

void ControlServer::start() {
    if (listening_.socket) thread_ = std::jthread{[this] { accept_clients(); }};
}

void ControlServer::close() {
    if (is_closed_.exchange(true) || !listening_.socket) return;
    news_.wake();
    if (thread_.joinable()) thread_.join();
    unlink(listening_.file.c_str());
    listening_.socket = {};
}

void ControlServer::accept_clients() {
    prctl(PR_SET_NAME, "control");
    std::array watched{pollfd{listening_.socket.get(), POLLIN, 0}, pollfd{news_.descriptor(), POLLIN, 0}};
    while (!is_closed_) {
        modbus::wait_for_events(watched, model::never);
        news_.clear();
        // A scan loads every map, and the allocator would keep that memory.
        if (clients_.remove_if([](const Client& client) { return client.has_ended.load(); }) > 0) malloc_trim(0);
        if (watched[0].revents == 0) continue;
        if (modbus::Descriptor socket{accept4(listening_.socket.get(), nullptr, nullptr, SOCK_CLOEXEC)}) {
            admit(std::move(socket));
        } else {
            // Without a free descriptor, the client stays in the backlog, and this loop would spin.
            std::this_thread::sleep_for(std::chrono::milliseconds{100});
        }
    }
}

// Nothing has been sent on a new socket yet, so a short refusal never has to wait.
void ControlServer::admit(modbus::Descriptor socket) {
    const int number = socket.get();
    const auto user = peer_user(number);
    if (user != geteuid() && user != 0U) {
        say_goodbye(number, tell_failure(number, "only root and the bridge's own user may use its control socket"));
        return;
    }
    if (clients_.size() >= most_control_clients) {
        say_goodbye(number, tell_failure(number, "the bridge runs too many commands already; end some of them"));
        return;
    }
    Client& client = clients_.emplace_back();
    client.socket = std::move(socket);
    try {
        client.thread = std::jthread{[this, &client, count = ++admitted_] {
            say_goodbye(client.socket.get(), serve(client.socket.get(), count));
            client.has_ended = true;
            news_.wake();
        }};
    } catch (const std::system_error& error) {
        say_goodbye(number, tell_failure(number, std::string{"the bridge cannot start a thread: "} + error.what()));
        clients_.pop_back();
    }
}

int ControlServer::serve(int socket, std::uint64_t number) const {
    const auto start = receive_message(socket, std::chrono::steady_clock::now() + time_to_start_a_command);
    const auto invocation = start && start->kind == MessageKind::start ? decode_invocation(start->text) : std::nullopt;
    if (!invocation) {
        return tell_failure(socket, "the running bridge does not understand this request; restart it after an upgrade");
    }
    // The other arguments may hold a secret.
    const std::string& command = invocation->arguments.front();
    spdlog::info("command line: user {} runs {}", peer_user(socket).value_or(0),
                 model::is_name(command) ? model::printable(command) : "a command");
    try {
        RemoteTerminal terminal{socket, *invocation};
        const int status = run_command_(invocation->arguments, terminal, number);
        terminal.out().flush();
        return status;
    } catch (const std::exception& error) {
        // A fault in one command must not stop the plant's monitoring.
        spdlog::error("command line: {}", model::printable(error.what(), 1000));
        return tell_failure(socket, std::string{"the command failed inside the bridge: "} + error.what());
    }
}

}  // namespace rtu2mqtt::bridge
