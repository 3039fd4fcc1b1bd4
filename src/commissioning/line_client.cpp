#include "commissioning/line_client.hpp"

#include <algorithm>
#include <array>
#include <mutex>

#include "device/write/guards.hpp"
#include "modbus/descriptor.hpp"

namespace rtu2mqtt::commissioning {

/// An answer that another thread gives.
template <typename Answer>
class LineClient::Awaited {
public:
    void give(Answer answer) {
        const std::scoped_lock lock{mutex_};
        answer_ = std::move(answer);
        ready_.wake();
    }

    /// An interruption is passed on, and the answer is still awaited.
    Answer await(LineClient& client, const std::function<void()>& on_interrupt = {}) {
        std::array watched{pollfd{ready_.descriptor(), POLLIN, 0}, pollfd{client.interruption_, POLLIN, 0}};
        while (true) {
            modbus::wait_for_events(watched, model::never);
            if (watched[0].revents != 0) break;
            if (watched[1].revents == 0) continue;
            watched[1].fd = -1;
            client.has_interrupted_ = true;
            if (on_interrupt) on_interrupt();
            client.line_.interrupt();
        }
        const std::scoped_lock lock{mutex_};
        return std::move(*answer_);
    }

private:
    std::mutex mutex_;
    std::optional<Answer> answer_;
    modbus::Waker ready_;
};

Result<> LineClient::run(Job job) {
    if (const auto reason = reason_to_end()) return model::failure(*reason);
    const auto ended = std::make_shared<Awaited<Result<>>>();
    const auto entry = std::make_shared<JobQueue::Entry>();
    entry->job = std::move(job);
    entry->on_end = [ended](Result<> result) { ended->give(std::move(result)); };
    line_.jobs->add(entry);
    return ended->await(*this, [&] { line_.jobs->cancel(*entry); });
}

Result<> LineClient::visit(const std::string& device, const device::Visit& visit) {
    return run([&](JobRunner& runner) { return runner.device(device).receive(visit); });
}

model::CommandResult LineClient::carry_out(model::Command command) {
    const bool goes_anyway = !has_interrupted_ && has_safe_value(command, device(command.target).spec());
    if (!command.defect && !goes_anyway) command.defect = reason_to_end();
    const auto result = std::make_shared<Awaited<model::CommandResult>>();
    line_.submit(command, [result](model::CommandResult given) { result->give(std::move(given)); });
    return result->await(*this);
}

void LineClient::sleep_until(model::TimePoint time) const {
    std::array watched{pollfd{interruption_, POLLIN, 0}};
    modbus::wait_for_events(watched, time);
}

std::optional<std::string> LineClient::reason_to_end() const {
    if (has_line_stopped()) return line_.jobs->closed_because();
    pollfd watched{interruption_, POLLIN, 0};
    return poll(&watched, 1, 0) > 0 ? std::optional<std::string>{"interrupted"} : std::nullopt;
}

const model::DeviceState& LineClient::device(const std::string& name) const {
    return **std::ranges::find(line_.devices, name, [](const auto& state) { return state->spec().name; });
}

bool has_safe_value(const model::Command& command, const model::DeviceSpec& device) {
    return command.record.empty() && std::ranges::any_of(command.values, [&](const model::Assignment& value) {
               return device::find_allowed_safe_value(value, device).has_value();
           });
}

}  // namespace rtu2mqtt::commissioning
