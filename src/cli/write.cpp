#include "cli/write.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <iostream>

#include "cli/commissioning/arguments.hpp"
#include "cli/commissioning/broadcast.hpp"
#include "cli/commissioning/connection.hpp"
#include "cli/commissioning/write_values.hpp"
#include "config/reader.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli {
namespace commissioning {
namespace {

using model::Status;

/// One run of the command, from the words to the report.
class WriteCommand {
public:
    WriteCommand(const WriteOptions& options, Target target)
        : options_{options},
          target_{std::move(target)},
          map_{*target_.device.map},
          command_{.target = target_.device.name, .record = options.record, .dry_run = options.dry_run},
          report_{.is_dry_run = options.dry_run} {}

    Checked<> run() {
        const bool is_broadcast = !options_.assign_address.empty();
        if (auto done = is_broadcast ? assign_address() : write_values(); !done) return done;

        if (!report_.result.frames.empty() && target_.link.protocol != modbus::Protocol::rtu &&
            target_.link.protocol != modbus::Protocol::rtu_over_tcp) {
            report_.notes.emplace_back("The frames are shown as RTU; this line wraps the same bytes differently.");
        }
        if (options_.json) {
            std::cout << to_json(report_) << '\n';
        } else {
            print_write_report(std::cout, report_);
        }
        const Status status = report_.result.status;
        const bool is_done =
            status == Status::ok || status == Status::unchanged || (is_broadcast && status == Status::unconfirmed);
        return is_done ? Checked<>{} : failed("");
    }

private:
    Checked<> write_values() {
        if (target_.words.empty()) return wrong_usage("give at least one POINT=VALUE");
        for (std::size_t place = 0; place < target_.words.size(); ++place) {
            auto assignment = parse_assignment(target_.words[place]);
            // It is not quoted, since it may be a secret.
            if (!assignment) return wrong_usage(fmt::format("value {} is not written as POINT=VALUE", place + 1));
            command_.values.push_back(std::move(*assignment));
        }
        const auto order = screen();
        if (!order) return reject(order.error());

        Connection connection{target_.link, target_.silence, target_.trace};
        if (auto ready = connection.open().and_then([&] { return confirm(dangers_of(*order)); }); !ready) return ready;
        const Checked<> done = connection.run(make_value_write(connection.line(), target_, *order, report_));
        if (!done) return reject(done.error().message);
        if (report_.result.status == Status::ok && !options_.dry_run) note_descriptions(*order);
        return {};
    }

    Checked<> assign_address() {
        const auto address = config::parse_integer(options_.assign_address);
        if (!address || *address < 1 || *address > UINT8_MAX)
            return wrong_usage("--assign-address: give a number from 1 to 255");
        if (!target_.words.empty()) return wrong_usage("--assign-address goes without any POINT=VALUE");
        if (!map_.address_by_broadcast)
            return failed(fmt::format("the map {} does not take an address by broadcast", map_.id));
        command_.values.push_back({map_.points[*map_.address_by_broadcast].name, std::to_string(*address)});

        const auto order = must_allow_broadcast(target_, options_.assign_address).and_then([this] { return screen(); });
        const auto request = order.and_then([this](const device::Order& one) { return broadcast_request(map_, one); });
        if (!request) return reject(request.error());
        report_.result = device::result_of(command_, &map_, Status::ok, "");
        if (options_.dry_run) {
            report_.result.frames.push_back(modbus::to_hex(*request));
            return {};
        }

        const std::string warning = fmt::format(
            "Every unit on {} will obey this broadcast, and one of another kind may take it for a different setting. "
            "The {} must be alone on the line.",
            modbus::describe(target_.link), map_.name);
        target_.device.address = static_cast<std::uint8_t>(modbus::UnitId::broadcast);
        Connection connection{target_.link, target_.silence, target_.trace};
        if (auto ready = connection.open().and_then([&] { return confirm(warning); }); !ready) return ready;
        const Checked<> done = connection.run(make_broadcast(connection.line(), target_, *request, report_));
        if (!done) return reject(done.error().message);
        if (report_.result.status == Status::failed) return {};
        note_descriptions(*order);
        report_.notes.push_back(fmt::format("Then check it: rtu2mqtt scan --addresses {} --timeout {} --port ...",
                                            *address, model::to_text(map_.modbus.timeout)));
        return {};
    }

    /// Without a site file, naming a point is what allows it.
    Result<device::Order> screen() {
        model::DeviceSpec& device = target_.device;
        for (const model::Assignment& assignment : command_.values) {
            const auto point = device::find_named(map_, command_.record, assignment.name);
            if (!point) continue;
            if (map_.points[*point].role == model::Role::polling_switch) {
                return model::failure("polling is a switch of the daemon, not of the device; set it over MQTT");
            }
            if (target_.is_from_site) continue;
            const auto record = map_.find_record(command_.record);
            (record ? device.writable_records.at(*record) : device.writable_points.at(*point)) = true;
        }
        return device::screen(command_, device);
    }

    Checked<> reject(const std::string& reason) {
        report_.result = device::result_of(command_, &map_, Status::rejected, reason);
        return {};
    }

    /// A site file has confirmed each already, by listing its exact name.
    [[nodiscard]] std::string dangers_of(const device::Order& order) const {
        if (target_.is_from_site || options_.dry_run) return "";
        const bool is_dangerous_record = order.record && map_.records[*order.record].dangerous;
        std::string names;
        for (const device::Wish& wish : order.wishes) {
            const model::Point& point = map_.points[wish.point];
            if (point.writing.dangerous || is_dangerous_record) names += (names.empty() ? "" : ", ") + point.name;
        }
        return names.empty() ? "" : "Writing " + names + " is dangerous: it can cut the link or destroy data.";
    }

    /// What a map says of a dangerous point is what one must know next, such as when it takes effect.
    void note_descriptions(const device::Order& order) {
        for (const device::Wish& wish : order.wishes) {
            const model::Point& point = map_.points[wish.point];
            const bool matters = point.writing.dangerous || wish.point == map_.address_by_broadcast;
            if (matters && !point.display.description.empty()) {
                report_.notes.push_back(point.name + ": " + point.display.description);
            }
        }
    }

    [[nodiscard]] Checked<> confirm(const std::string& warning) const {
        constexpr std::size_t longest_warning = 1000;
        if (warning.empty() || options_.yes) return {};
        const std::string shown = model::printable(warning, longest_warning);
        if (isatty(STDIN_FILENO) == 0) return wrong_usage(shown + "\nNothing was sent; to confirm, add --yes.");
        std::cerr << shown << "\nType yes to confirm: ";
        std::string answer;
        std::getline(std::cin, answer);
        if (model::equal_ignoring_case(model::trimmed(answer), "yes")) return {};
        return failed("Not confirmed; nothing was sent.");
    }

    const WriteOptions& options_;
    Target target_;
    const model::DeviceMap& map_;
    model::Command command_;
    WriteReport report_;
};

}  // namespace
}  // namespace commissioning

ExitStatus write_device(const WriteOptions& options) {
    using namespace commissioning;
    const Needs needs{.address = options.assign_address.empty()};
    return conclude(find_target(options.target, needs).and_then([&](const Target& target) {
        return WriteCommand{options, target}.run();
    }));
}

}  // namespace rtu2mqtt::cli
