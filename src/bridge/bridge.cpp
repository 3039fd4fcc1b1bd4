#include "bridge/bridge.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

namespace rtu2mqtt::bridge {

namespace {

void close_routes(Routes& routes) {
    for (auto& [name, route] : routes) route = {route.state};
}

}  // namespace

Bridge::Bridge(const config::Site& site, bool trace)
    : dispatcher_{[this](const model::CommandResult& result) { outputs_.on_result(result); }},
      outputs_{{[this](model::Command command) { dispatcher_.submit(std::move(command)); },
                [this] { dispatcher_.drop_waiting("the connection to the broker was lost while it waited"); }},
               [this](model::Duration patience) { return arbitrator_.is_responsive(patience); }},
      arbitrator_{trace} {
    apply(site, {});
}

Bridge::~Bridge() {
    for (auto& [name, line] : lines_) close_routes(line.routes);
    update_routes();
    arbitrator_.stop_all(bus::Stop::promptly);
    outputs_.close_doors();
    arbitrator_.join();
}

void Bridge::begin_reload(config::Site site) {
    for (auto& [name, line] : lines_) {
        const auto next = std::ranges::find(site.lines, name, &config::LineSpec::name);
        if (next != site.lines.end() && next->digest == line.digest) continue;
        line.is_retiring = true;
        arbitrator_.stop(name, bus::Stop::gently);
    }
    next_site_ = std::move(site);
}

bool Bridge::finish_reload() {
    if (!next_site_) return true;
    if (!arbitrator_.has_wound_up()) return false;
    Pauses pauses;
    for (auto& [name, line] : lines_) {
        if (!line.is_retiring) continue;
        for (const auto& [device, route] : line.routes) pauses[device] = route.device->pause();
        close_routes(line.routes);
    }
    update_routes();
    arbitrator_.reap();
    std::erase_if(lines_, [](const auto& line) { return line.second.is_retiring; });
    const std::size_t untouched = lines_.size();
    apply(*std::exchange(next_site_, std::nullopt), pauses);
    spdlog::info("reloaded: {} of {} lines started anew", lines_.size() - untouched, lines_.size());
    return true;
}

std::string Bridge::status() const {
    const auto plant = outputs_.plant();
    const auto online = std::ranges::count_if(plant->devices, [](const auto& device) {
        return device->read([](const model::DeviceSnapshot& snapshot) { return snapshot.online; });
    });
    return fmt::format("{} of {} devices online; broker {}", online, plant->devices.size(),
                       outputs_.broker_statistics()->connected ? "connected" : "not connected");
}

void Bridge::apply(const config::Site& site, const Pauses& pauses) {
    auto plant = std::make_shared<model::Plant>();
    plant->groups = groups_ = site.groups;
    std::vector<std::unique_ptr<bus::Line>> new_lines;
    for (const config::LineSpec& spec : site.lines) {
        if (spec.devices.empty()) continue;
        if (!lines_.contains(spec.name)) new_lines.push_back(prepare_line(spec, pauses));
        const RunningLine& line = lines_.at(spec.name);
        plant->lines.push_back(line.state);
        for (const model::DeviceSpec& device : spec.devices)
            plant->devices.push_back(line.routes.at(device.name).state);
    }
    update_routes();
    outputs_.configure(site, plant);
    for (auto& line : new_lines) arbitrator_.start(std::move(line));
}

std::unique_ptr<bus::Line> Bridge::prepare_line(const config::LineSpec& spec, const Pauses& pauses) {
    RunningLine& running = lines_[spec.name];
    running.digest = spec.digest;
    running.state = std::make_shared<model::LineState>();
    running.state->name = spec.name;
    running.state->description = modbus::describe(spec.link);

    auto line = arbitrator_.prepare(running.state, spec.link, device::line_silence(spec.devices));
    for (const model::DeviceSpec& device_spec : spec.devices) {
        const auto state = std::make_shared<model::DeviceState>(device_spec);
        auto device = std::make_unique<device::Device>(*line, state, outputs_);
        if (const auto pause = pauses.find(device_spec.name); pause != pauses.end()) device->take_over(pause->second);
        running.routes[device_spec.name] = {state, line.get(), device.get()};
        line->admit(std::move(device));
    }
    spdlog::info("line {}: {}, {} device{}", spec.name, running.state->description, spec.devices.size(),
                 spec.devices.size() == 1 ? "" : "s");
    return line;
}

void Bridge::update_routes() {
    Routes routes;
    for (const auto& [name, line] : lines_) routes.insert(line.routes.begin(), line.routes.end());
    dispatcher_.set_routes(std::move(routes), groups_);
}

}  // namespace rtu2mqtt::bridge
