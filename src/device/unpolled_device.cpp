#include "device/unpolled_device.hpp"

#include <utility>

#include "device/write/writer.hpp"

namespace rtu2mqtt::device {

UnpolledDevice::UnpolledDevice(bus::Line& line, const std::shared_ptr<model::DeviceState>& state,
                               std::shared_ptr<WriteQueue> queue)
    : context_{line, state, *this},
      reader_{context_},
      steps_{context_, reader_},
      commands_{context_, reader_, steps_, *state, std::move(queue), carry_out},
      serving_{serve()} {
    context_.channel.left_alone = true;
    context_.readings.trust_counters();
    serving_.start();
}

Task<model::Result<>> UnpolledDevice::receive(const Visit& visit) {
    // Someone wants it, so it is probed if it goes away.
    context_.channel.left_alone = false;
    Parts parts{context_, reader_, steps_, {.owner = &visits_}};
    model::Result<> done = co_await visit(parts);
    context_.readings.take_outdated();
    co_return done;
}

Duration UnpolledDevice::stop(bus::Shutdown how) {
    is_stopping_ = true;
    context_.changed.notify();
    const Duration timeout = context_.channel.timeout();
    // One timeout for the request in flight, and two for closing access.
    const Duration to_leave = steps_.must_close_access() ? 3 * timeout : Duration{};
    // A save that has begun is seen through, and read back.
    const Duration to_finish =
        commands_.count_running() > 0 ? 4 * timeout + longest_session_wait(context_.map) : Duration{};
    return commands_.stop(how) + to_finish + to_leave;
}

Task<> UnpolledDevice::serve() {
    co_await context_.changed.wait(context_.now());
    while (true) {
        const TimePoint next_review = commands_.review(true);
        if (is_stopping_ && commands_.count_running() == 0 && !commands_.has_safe_value()) break;
        context_.readings.take_outdated();
        context_.changed.notify();
        const TimePoint until = context_.line.has_given_up() ? model::never : next_review;
        co_await context_.changed.wait(until);
    }
    context_.channel.left_alone = true;
    co_await steps_.close_access(closing_);
}

std::vector<std::string> UnpolledDevice::access_frames() const {
    std::vector<std::string> frames;
    // The steps may have stopped short, or run twice.
    const auto add = [&](const model::Steps& steps, const bus::RequestOwner& owner) {
        std::vector<modbus::Request> writes = steps_.writes_of(steps);
        for (unsigned sent = 0; sent < owner.writes_sent && !writes.empty(); ++sent) {
            modbus::Request& write = writes[sent % writes.size()];
            write.unit = context_.channel.unit();
            frames.push_back(modbus::to_hex(write));
        }
    };
    if (const auto& access = context_.map.access) {
        add(access->open, visits_);
        add(access->close, closing_);
    }
    return frames;
}

}  // namespace rtu2mqtt::device
