#include "cli/support/connection.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/signalfd.h>

#include <array>
#include <csignal>

#include "model/text.hpp"

namespace rtu2mqtt::cli {
namespace {

/// A command tells of trouble in its own output, so the log is only for the trace.
void log_only_for_trace(bool trace) {
    auto logger = std::make_shared<spdlog::logger>("", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    logger->set_pattern("%v");
    logger->set_level(trace ? spdlog::level::info : spdlog::level::off);
    spdlog::set_default_logger(std::move(logger));
}

}  // namespace

modbus::Descriptor catch_signals(std::initializer_list<int> numbers) {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : numbers) sigaddset(&signals, number);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    return modbus::Descriptor{signalfd(-1, &signals, SFD_CLOEXEC)};
}

Connection::Connection(const modbus::LinkSettings& link, model::Duration silence, bool trace) : arbitrator_{trace} {
    log_only_for_trace(trace);
    const auto state = std::make_shared<model::LineState>();
    state->name = "bus";
    state->description = modbus::describe(link);
    line_ = arbitrator_.prepare(state, link, silence);
}

Checked<> Connection::open() {
    constexpr std::size_t longest_reason = 1000;
    const auto opened = line_->open_now();
    if (opened) return {};
    const bool is_held = opened.error().obstacle == modbus::Obstacle::port_in_use;
    return failed(model::printable(opened.error().reason, longest_reason) +
                  (is_held ? ", or leave it running and read and write over MQTT" : ""));
}

Checked<> Connection::run(std::unique_ptr<commissioning::Job> job) {
    // Neither a signal nor a closed pipe may end the process, which may still have to log out of the device.
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
    const modbus::Descriptor interruptions = catch_signals({SIGINT, SIGTERM, SIGHUP});
    const modbus::Waker ended;
    model::Result<> result;
    job->begin([&](model::Result<> outcome) {
        result = std::move(outcome);
        ended.wake();
    });
    line_->admit(std::move(job));
    arbitrator_.start(std::move(line_));

    std::array watched{pollfd{interruptions.get(), POLLIN, 0}, pollfd{ended.descriptor(), POLLIN, 0}};
    while (poll(watched.data(), watched.size(), -1) <= 0) continue;
    was_interrupted_ = watched[0].revents != 0;
    arbitrator_.stop_all(bus::Shutdown::exit);
    arbitrator_.join();
    if (!result) return failed(result.error());
    return {};
}

}  // namespace rtu2mqtt::cli
