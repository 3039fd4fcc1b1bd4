#include "sim/simulator.hpp"

#include <algorithm>
#include <array>

namespace rtu2mqtt::sim {

config::Loaded<std::vector<Line>> make_lines(const config::Site& site, const SimulatorOptions& options, TimePoint now) {
    std::map<const model::DeviceMap*, std::shared_ptr<const DeviceTemplate>> templates;
    const Period off{now + options.off_from, options.off_until ? now + *options.off_until : model::never};
    std::vector<Line> lines;
    for (const config::LineSpec& spec : site.lines) {
        LineOptions own = options.line;
        own.seed += 7919U * static_cast<std::uint32_t>(lines.size());
        Line line{spec.name, spec.link, own};
        for (const model::DeviceSpec& device : spec.devices) {
            auto& device_template = templates[device.map.get()];
            if (!device_template) {
                const auto made = find_behaviour(device.map->id, site.map_dirs).and_then([&](const config::Node& file) {
                    return make_device_template(device.map, file, options.values);
                });
                if (!made) return tl::make_unexpected(made.error());
                device_template = *made;
            }
            line.add(device_template, device.address, now, options.off.contains(device.name) ? off : Period{});
        }
        lines.push_back(std::move(line));
    }
    return lines;
}

void serve(std::span<ServedLine> lines, int stop, const std::function<void()>& before_waiting) {
    modbus::sharpen_timers();
    std::vector<pollfd> watched;
    std::array<std::uint8_t, 1024> buffer{};
    do {
        watched.clear();
        TimePoint next_due = model::never;
        for (auto& [line, endpoint] : lines) {
            const modbus::Bytes due = line.take_due(std::chrono::steady_clock::now());
            if (!due.empty()) endpoint->write(due);
            next_due = std::min(next_due, line.next_due());
            watched.push_back({endpoint->stream(), POLLIN, 0});
            watched.push_back({endpoint->listener(), POLLIN, 0});
        }
        watched.push_back({stop, POLLIN, 0});
        before_waiting();
        modbus::wait_for_events(watched, next_due);

        for (std::size_t i = 0; i < lines.size(); ++i) {
            auto& [line, endpoint] = lines[i];
            if (watched[2 * i].revents != 0) {
                const modbus::ByteView bytes = endpoint->read(buffer);
                if (endpoint->has_new_sender()) line.clear();
                if (!bytes.empty()) line.receive(bytes, std::chrono::steady_clock::now());
            }
            if (watched[(2 * i) + 1].revents != 0) {
                endpoint->accept();
                line.clear();
            }
        }
    } while (watched.back().revents == 0);
}

}  // namespace rtu2mqtt::sim
