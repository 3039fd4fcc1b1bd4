#include "cli/support/local_terminal.hpp"

#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <iostream>
#include <tuple>

#include "config/text_file.hpp"

namespace rtu2mqtt::cli {
namespace {

sigset_t change_signal_mask(int how, std::initializer_list<int> numbers) {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : numbers) sigaddset(&signals, number);
    pthread_sigmask(how, &signals, nullptr);
    return signals;
}

}  // namespace

modbus::Descriptor catch_signals(std::initializer_list<int> numbers) {
    const sigset_t signals = change_signal_mask(SIG_BLOCK, numbers);
    return modbus::Descriptor{signalfd(-1, &signals, SFD_CLOEXEC)};
}

LocalTerminal::LocalTerminal() : signals_{catch_signals({SIGINT, SIGTERM, SIGHUP})} {
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
}

std::ostream& LocalTerminal::out() { return std::cout; }
std::ostream& LocalTerminal::err() { return std::cerr; }

bool LocalTerminal::is_interactive() const { return isatty(STDIN_FILENO) != 0; }

std::size_t LocalTerminal::columns() const {
    constexpr std::size_t usual = 80;
    if (isatty(STDERR_FILENO) == 0) return 0;
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : usual;
}

std::string LocalTerminal::read_line() {
    std::array watched{pollfd{STDIN_FILENO, POLLIN, 0}, pollfd{signals_.get(), POLLIN, 0}};
    modbus::wait_for_events(watched, model::never);
    std::string line;
    if (watched[0].revents != 0 && watched[1].revents == 0) std::getline(std::cin, line);
    return line;
}

// The file may be a pipe that never ends. No port is open yet, so a signal may end the process.
config::Loaded<std::string> LocalTerminal::read_file(const std::string& path) {
    change_signal_mask(SIG_UNBLOCK, {SIGINT, SIGTERM, SIGHUP});
    auto text = config::read_text_file(path);
    change_signal_mask(SIG_BLOCK, {SIGINT, SIGTERM, SIGHUP});
    return text;
}

void LocalTerminal::take_signal() const {
    signalfd_siginfo signal{};
    std::ignore = read(signals_.get(), &signal, sizeof signal);
}

}  // namespace rtu2mqtt::cli
