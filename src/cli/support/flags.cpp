#include "cli/support/flags.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "commissioning/syntax.hpp"
#include "config/map_library.hpp"
#include "config/reader.hpp"
#include "config/site.hpp"
#include "device/read/forecast.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli {
namespace {

using commissioning::Target;

/// For a mistake in a flag, the loader gives `rtu2mqtt` as the file.
Failure failure_of(const config::Problems& problems) {
    const bool is_in_file = std::ranges::any_of(problems, [](const auto& one) { return one.file != "rtu2mqtt"; });
    return failure(is_in_file ? ExitStatus::bad_configuration : ExitStatus::wrong_usage, config::to_text(problems))
        .value();
}

Checked<Target> target_in_site(const config::Site& site, const TargetOptions& options) {
    const std::string name = options.words.empty() ? "" : options.words.front();
    std::vector<std::string> names;
    for (const config::LineSpec& line : site.lines) {
        for (const model::DeviceSpec& device : line.devices) {
            names.push_back(device.name);
            if (device.name != name) continue;
            Target target{.link = line.link,
                          .silence = device::line_silence(line.devices),
                          .device = device,
                          .is_from_site = true,
                          .neighbours = line.devices};
            std::erase_if(target.neighbours, [&](const model::DeviceSpec& other) { return other.name == name; });
            return target;
        }
    }
    // If the device was forgotten, this word may be PASSWORD=VALUE, so it is shown only when it is a name.
    const std::string problem = model::is_name(name) ? "the site has no device '" + model::printable(name) + "'"
                                                     : "name one of the site's devices first";
    return wrong_usage(problem + "; " + config::suggestion(name, names));
}

Checked<model::DeviceSpec> device_of_flags(const TargetOptions& options, std::uint8_t address) {
    if (options.map.empty()) {
        return model::DeviceSpec{.name = "device", .address = address, .map = std::make_shared<model::DeviceMap>()};
    }
    config::Options map_options;
    for (const std::string& text : options.map_options) {
        const auto option = commissioning::parse_assignment(text);
        if (!option) return wrong_usage("--option: write it as NAME=VALUE");
        if (!map_options.emplace(option->name, option->payload).second) {
            return wrong_usage(fmt::format("--option: {} is given twice", model::printable(option->name)));
        }
    }
    std::vector<std::filesystem::path> folders = config::installed_map_dirs();
    folders.insert(folders.begin(), options.map_dirs.begin(), options.map_dirs.end());
    return config::MapLibrary{std::move(folders)}.make_device(options.map, map_options, address).map_error(failure_of);
}

Checked<Target> target_of_flags(const TargetOptions& options, RequiredFlags required) {
    if (required.address && options.address.empty()) {
        return wrong_usage("--port needs --address too; if you do not know the address, use `rtu2mqtt scan`");
    }
    if (required.map && options.map.empty())
        return wrong_usage("--port needs --map too; `rtu2mqtt maps` lists the maps");
    const auto address = config::parse_integer(options.address.empty() ? "1" : options.address);
    const auto link = link_of(options.line);
    if (!link) return tl::make_unexpected(link.error());
    if (!address || *address < link->lowest_unit() || *address > UINT8_MAX) {
        return wrong_usage(fmt::format("--address: '{}' is not a number from {} to 255",
                                       model::printable(options.address), link->lowest_unit()));
    }
    return device_of_flags(options, static_cast<std::uint8_t>(*address)).map([&](const model::DeviceSpec& device) {
        return Target{.link = *link, .silence = device.map->modbus.silence, .device = device};
    });
}

Checked<Target> with_timing(Target target, const PortOptions& options) {
    const auto timeout = parse_duration_flag("--timeout", options.timeout, target.device.map->modbus.timeout,
                                             std::chrono::milliseconds{1});
    if (!timeout) return tl::make_unexpected(timeout.error());
    const auto silence = parse_duration_flag("--silence", options.silence, {});
    if (!silence) return tl::make_unexpected(silence.error());

    auto map = std::make_shared<model::DeviceMap>(*target.device.map);
    map->modbus.timeout = *timeout;
    target.device.map = std::move(map);
    target.silence = std::max(target.silence, *silence);
    return target;
}

}  // namespace

Checked<Target> find_target(const Context& context, const TargetOptions& options, RequiredFlags required) {
    const auto in_site = [&](const auto& site) { return target_in_site(*site, options); };
    auto target =
        options.line.port.empty() ? context.site(options.config).and_then(in_site) : target_of_flags(options, required);
    return target ? with_timing(std::move(*target), options.line) : target;
}

Checked<modbus::LinkSettings> link_of(const PortOptions& options) {
    std::map<std::string, std::string> keys{{"port", options.port},
                                            {"baud", options.baud},
                                            {"parity", options.parity},
                                            {"stop_bits", options.stop_bits},
                                            {"data_bits", options.data_bits},
                                            {"protocol", options.protocol},
                                            {"direction", options.direction},
                                            {"echo", options.echo ? "true" : ""},
                                            {"connect_delay", options.connect_delay}};
    std::erase_if(keys, [](const auto& key) { return key.second.empty(); });
    return config::make_link_settings(keys).map_error(failure_of);
}

Checked<std::vector<std::uint8_t>> parse_addresses(const std::vector<std::string>& intervals, std::uint8_t lowest) {
    std::vector<std::uint8_t> addresses;
    for (const std::string& text : intervals) {
        const auto interval = commissioning::parse_interval(text);
        if (!interval || interval->first < lowest || interval->last > UINT8_MAX) {
            return wrong_usage(
                fmt::format("--addresses: '{}' is not an address from {} to 255, or a range such as 1-20",
                            model::printable(text), lowest));
        }
        for (auto address = interval->first; address <= interval->last; ++address) {
            if (std::ranges::count(addresses, address) == 0) addresses.push_back(static_cast<std::uint8_t>(address));
        }
    }
    return addresses;
}

Checked<model::Duration> parse_duration_flag(std::string_view flag, const std::string& text, model::Duration fallback,
                                             model::Duration least) {
    if (text.empty()) return fallback;
    const auto duration = config::parse_duration(text);
    if (!duration) {
        return wrong_usage(
            fmt::format("{}: '{}' is not a duration; give it a unit, as in 200ms or 2s", flag, model::printable(text)));
    }
    if (*duration < least) return wrong_usage(fmt::format("{}: use at least {}", flag, model::to_text(least)));
    return *duration;
}

}  // namespace rtu2mqtt::cli
