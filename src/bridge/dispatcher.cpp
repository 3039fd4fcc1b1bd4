#include "bridge/dispatcher.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "bridge/audit.hpp"
#include "bridge/group_command.hpp"
#include "device/device.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::bridge {

using model::Command;
using model::CommandResult;

namespace {

// A command that was refused early has not read its points, so the audit takes what was last published.
void add_old_values(CommandResult& result, const model::DeviceState& device) {
    if (!result.record.empty()) return;
    for (model::ValueOutcome& value : result.values) {
        const auto point = device.spec().map->find_point(value.name);
        if (!point || value.written || model::is_known(value.before)) continue;
        value.before =
            device.read([&](const model::DeviceSnapshot& snapshot) { return snapshot.readings[*point].value; });
    }
}

}  // namespace

void Dispatcher::set_routes(Routes routes, std::vector<model::GroupSpec> groups) {
    const std::scoped_lock lock{mutex_};
    routes_ = std::move(routes);
    groups_ = std::move(groups);
    ++era_;
    era_ended_because_ = "the bridge was stopped or reloaded while it waited";
}

void Dispatcher::submit(Command command) {
    std::unique_lock lock{mutex_};
    command.sequence = ++commands_;
    const auto group = std::ranges::find(groups_, command.target, &model::GroupSpec::name);
    const auto members = group == groups_.end() ? std::vector<std::string>{} : group->members;
    const bool is_safe = is_safe_for_any(command, members);
    const Deliver deliver_one = [this, era = era_](const Command& one, const device::OnResult& on_result) {
        deliver(one, era, on_result);
    };
    lock.unlock();

    const device::OnResult report_one = [this](CommandResult result) { report(std::move(result)); };
    if (members.empty()) {
        deliver_one(command, report_one);
    } else {
        command_group(command, members, is_safe, deliver_one, report_one);
    }
}

void Dispatcher::drop_waiting(const std::string& reason) {
    const std::scoped_lock lock{mutex_};
    ++era_;
    era_ended_because_ = reason;
    for (const auto& [name, route] : routes_) {
        if (route.line != nullptr)
            route.line->post([device = route.device, reason] { device->drop_waiting(reason); }, true);
    }
}

void Dispatcher::deliver(const Command& command, std::uint64_t era, const device::OnResult& on_result) {
    if (auto rejection = post(command, era, on_result)) on_result(std::move(*rejection));
}

std::optional<CommandResult> Dispatcher::post(const Command& command, std::uint64_t era,
                                              const device::OnResult& on_result) {
    const std::scoped_lock lock{mutex_};
    const auto found = routes_.find(command.target);
    const auto reject = [&](std::string reason) {
        const model::DeviceMap* map = found == routes_.end() ? nullptr : found->second.state->spec().map.get();
        return device::result_of(command, map, model::Status::rejected, std::move(reason));
    };
    if (found == routes_.end())
        return reject(fmt::format("there is no device \"{}\"", model::printable(command.target)));

    const Route& route = found->second;
    auto order = device::screen(command, route.state->spec());
    if (!order) return reject(order.error());
    if (era != era_ && !order->is_safe) return reject(era_ended_because_);
    if (route.line == nullptr || route.line->has_ended()) return reject("the bridge is stopping or reloading");

    const bool is_safe = order->is_safe;
    auto hand_over = [device = route.device, order = std::move(*order), on_result]() mutable {
        device->submit(std::move(order), on_result);
    };
    if (route.line->post(std::move(hand_over), is_safe)) return std::nullopt;
    return reject("too many commands are waiting for this line; send fewer");
}

bool Dispatcher::is_safe_for_any(const Command& command, const std::vector<std::string>& members) const {
    return std::ranges::any_of(members, [&](const std::string& member) {
        const auto route = routes_.find(member);
        if (route == routes_.end()) return false;
        const auto order = device::screen(command, route->second.state->spec());
        return order && order->is_safe;
    });
}

void Dispatcher::report(CommandResult result) {
    {
        const std::scoped_lock lock{mutex_};
        if (const auto route = routes_.find(result.target); route != routes_.end())
            add_old_values(result, *route->second.state);
    }
    spdlog::info("{}", audit_line(result));
    on_result_(std::move(result));
}

}  // namespace rtu2mqtt::bridge
