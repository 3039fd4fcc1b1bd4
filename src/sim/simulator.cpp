#include "sim/simulator.hpp"

#include <algorithm>
#include <array>

namespace rtu2mqtt::sim {

config::Loaded<std::vector<Line>> make_lines(const config::Site& site, const SimulatorOptions& options, TimePoint now) {
    std::map<const model::DeviceMap*, std::shared_ptr<const Blueprint>> blueprints;
    std::vector<Line> lines;
    for (const config::LineSpec& spec : site.lines) {
        LineOptions own = options.line;
        own.seed += 7919U * static_cast<std::uint32_t>(lines.size());
        Line line{spec.name, spec.link, own};
        for (const model::DeviceSpec& device : spec.devices) {
            if (options.off.contains(device.name)) continue;
            auto& blueprint = blueprints[device.map.get()];
            if (!blueprint) {
                const auto made = find_behaviour(device.map->id, site.map_dirs).and_then([&](const config::Node& file) {
                    return make_blueprint(device.map, file, options.values);
                });
                if (!made) return tl::make_unexpected(made.error());
                blueprint = *made;
            }
            line.add(blueprint, device.address, now);
        }
        lines.push_back(std::move(line));
    }
    return lines;
}

model::Result<std::string> Simulator::add(Line line) {
    auto endpoint = open_endpoint(line.link());
    if (!endpoint) return model::failure(endpoint.error());
    lines_.push_back({std::move(line), std::move(*endpoint)});
    return lines_.back().endpoint->name();
}

void Simulator::run(int stop, const std::function<void()>& before_waiting) {
    modbus::sharpen_timers();
    std::vector<pollfd> watched;
    std::array<std::uint8_t, 1024> buffer{};
    do {
        watched.clear();
        for (const auto& [line, endpoint] : lines_) {
            watched.push_back({endpoint->descriptor(), POLLIN, 0});
            watched.push_back({endpoint->listener(), POLLIN, 0});
        }
        watched.push_back({stop, POLLIN, 0});
        const TimePoint next_due = deliver();
        before_waiting();
        modbus::wait_for_events(watched, next_due);

        for (std::size_t i = 0; i < lines_.size(); ++i) {
            auto& [line, endpoint] = lines_[i];
            if (watched[2 * i].revents != 0) {
                const modbus::ByteView bytes = endpoint->read(buffer);
                if (!bytes.empty()) line.hear(bytes, std::chrono::steady_clock::now());
            }
            if (watched[(2 * i) + 1].revents != 0) {
                endpoint->accept();
                line.clear();
            }
        }
    } while (watched.back().revents == 0);
}

TimePoint Simulator::deliver() {
    TimePoint next = TimePoint::max();
    for (auto& [line, endpoint] : lines_) {
        const modbus::Bytes bytes = line.take_due(std::chrono::steady_clock::now());
        if (!bytes.empty()) endpoint->write(bytes);
        next = std::min(next, line.next_due());
    }
    return next;
}

}  // namespace rtu2mqtt::sim
