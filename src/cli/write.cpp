#include "commissioning/write.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <iostream>

#include "cli/commands.hpp"
#include "cli/output/write_report.hpp"
#include "cli/support/connection.hpp"
#include "commissioning/syntax.hpp"
#include "commissioning/write.hpp"
#include "config/reader.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::cli {
namespace {

using model::Status;

/// One run of the command, from the words to the report.
class WriteCommand {
public:
    WriteCommand(const WriteOptions& options, commissioning::Target target)
        : options_{options},
          words_{options.target.words_after_device()},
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
            std::cout << to_json(report_).text() << '\n';
        } else {
            print_write_report(std::cout, report_);
        }
        const Status status = report_.result.status;
        const bool is_done = model::is_success(status) || (is_broadcast && status == Status::unconfirmed);
        return is_done ? Checked<>{} : failed("");
    }

private:
    Checked<> write_values() {
        if (words_.empty()) return wrong_usage("give at least one POINT=VALUE");
        for (std::size_t place = 0; place < words_.size(); ++place) {
            auto assignment = commissioning::parse_assignment(words_[place]);
            // The message gives only its position, since it may be a secret.
            if (!assignment)
                return wrong_usage(
                    fmt::format("value {} names no point; write POINT=VALUE, such as run=OFF", place + 1));
            command_.values.push_back(std::move(*assignment));
        }
        const auto write = check_write(target_, command_);
        if (!write) return reject(write.error());

        Connection connection{target_.link, target_.silence, options_.target.line.trace};
        if (auto ready = connection.open().and_then([&] { return confirm(write_warning(target_, *write)); }); !ready)
            return ready;
        const Checked<> done = connection.run(make_value_write(connection.line(), target_, *write, report_));
        return done ? done : reject(done.error().message);
    }

    Checked<> assign_address() {
        const auto address = config::parse_integer(options_.assign_address);
        if (!address || *address < 1 || *address > UINT8_MAX)
            return wrong_usage("--assign-address: give a number from 1 to 255");
        if (!words_.empty()) return wrong_usage("--assign-address goes without any POINT=VALUE");
        if (!map_.address_by_broadcast)
            return failed(fmt::format("the map {} does not take an address by broadcast", map_.id));
        command_.values.push_back({map_.points[*map_.address_by_broadcast].name, std::to_string(*address)});

        const auto write = must_allow_broadcast(target_, options_.assign_address).and_then([this] {
            return check_write(target_, command_);
        });
        const auto request =
            write.and_then([this](const auto& one) { return commissioning::broadcast_request(map_, one); });
        if (!request) return reject(request.error());
        report_.result = device::result_of(command_, &map_, Status::ok, "");
        if (options_.dry_run) {
            report_.result.frames.push_back(modbus::to_hex(*request));
            return {};
        }

        const std::string warning = fmt::format(
            "Every device on {} will obey this broadcast, and one of another kind may take it for a different setting. "
            "The {} must be alone on the line.",
            modbus::describe(target_.link), map_.name);
        target_.device.address = static_cast<std::uint8_t>(modbus::UnitId::broadcast);
        Connection connection{target_.link, target_.silence, options_.target.line.trace};
        if (auto ready = connection.open().and_then([&] { return confirm(warning); }); !ready) return ready;
        const Checked<> done = connection.run(make_broadcast(connection.line(), target_, *request, report_));
        if (!done) return reject(done.error().message);
        if (report_.result.status == Status::failed) return {};
        report_.notes = commissioning::notes_after_write(map_, *write);
        report_.notes.push_back(fmt::format("Then check it: rtu2mqtt scan --addresses {} --timeout {} --port ...",
                                            *address, model::to_text(map_.modbus.timeout)));
        return {};
    }

    Checked<> reject(const std::string& reason) {
        report_.result = device::result_of(command_, &map_, Status::rejected, reason);
        return {};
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
    const std::vector<std::string> words_;
    commissioning::Target target_;
    const model::DeviceMap& map_;
    model::Command command_;
    commissioning::WriteReport report_;
};

}  // namespace

Checked<> write_device(const WriteOptions& options) {
    return find_target(options.target, {.address = options.assign_address.empty()}).and_then([&](const auto& target) {
        return WriteCommand{options, target}.run();
    });
}

}  // namespace rtu2mqtt::cli
