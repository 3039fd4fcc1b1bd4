#include "cli/commissioning/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/commissioning/fingerprint.hpp"
#include "device/read_plan.hpp"

namespace rtu2mqtt::cli::commissioning {
namespace {

using modbus::Fault;
using modbus::Function;
using modbus::Outcome;
using modbus::Request;

bool shows_a_device(const Outcome& outcome) {
    if (outcome) return true;
    const Fault fault = outcome.error().fault;
    return fault == Fault::exception || fault == Fault::malformed || fault == Fault::ambiguous;
}

bool reads_a_secret(const model::DeviceMap& map, const Request& request) {
    return modbus::is_read(request.function) && std::ranges::any_of(map.points, [&](const model::Point& point) {
               return point.secret && device::read_request(point).function == request.function &&
                      request.address < point.field.end() && point.field.address < request.address + request.count;
           });
}

/// One address, for as long as it is being asked.
struct Candidate {
    Candidate(bus::Line& on, std::uint8_t address, Duration timeout)
        : line{on}, station{{modbus::UnitId{address}, timeout}, on.wire(), statistics} {
        line.attach(station);
    }
    ~Candidate() { line.detach(station); }
    Candidate(const Candidate&) = delete;
    Candidate& operator=(const Candidate&) = delete;

    bus::Line& line;
    model::DeviceStatistics statistics;
    bus::Station station;
};

class Sweep final : public Job {
public:
    Sweep(bus::Line& line, const SweepPlan& plan, Progress& progress, Findings& findings)
        : Job{line}, plan_{plan}, progress_{progress}, findings_{findings} {}

private:
    Task<Result<>> work() override {
        for (const std::uint8_t address : plan_.addresses) {
            show("address", address);
            if (!obstacle_) co_await examine(address, plan_.timeout);
            progress_.advance();
        }
        // A reply names its unit, so one that came out of turn shows where a slow device may be.
        for (const std::uint8_t address : plan_.addresses) {
            if (obstacle_ || !findings_.overheard.contains(address) || is_found(address)) continue;
            show("waiting for address", address);
            co_await examine(address, longest_timeout());
        }

        if (!obstacle_) co_return Result<>{};
        findings_.obstacle = obstacle_->reason;
        if (obstacle_->fault == Fault::echo) findings_.obstacle += "; on the command line that is --echo";
        // At the wrong baud rate, another master's frames are just noise.
        if (obstacle_->fault == Fault::noise) co_return Result<>{};
        co_return model::failure("");
    }

    Task<> tidy_up() override {
        std::erase_if(findings_.overheard, [this](std::uint8_t address) { return is_found(address); });
        std::erase_if(findings_.damaged, [this](std::uint8_t address) { return is_found(address); });
        std::ranges::sort(findings_.devices, {}, &FoundDevice::address);
        co_return;
    }

    Task<> examine(std::uint8_t address, Duration timeout) {
        Candidate candidate{line(), address, timeout};
        for (const Request& knock : plan_.knocks) {
            const Outcome outcome = co_await ask(candidate, knock);
            if (!outcome && outcome.error().fault == Fault::corrupt) findings_.damaged.insert(address);
            if (!shows_a_device(outcome)) continue;

            FoundDevice& found = findings_.devices.emplace_back();
            found.address = address;
            found.answer =
                fmt::format("FC{:02}: {}", static_cast<int>(knock.function), outcome ? "data" : outcome.error().reason);
            found.reply_time = candidate.statistics.reply_time;
            show("identifying address", address);
            co_await identify(candidate, found);
            co_return;
        }
    }

    Task<> identify(Candidate& candidate, FoundDevice& found) {
        const Request identification{.function = Function::read_identification};
        const Outcome identity = co_await ask(candidate, identification);
        if (identity) found.identity = identity_text(*identity);

        // Added only at the end, since one match of an unfinished list would look like the only one.
        std::vector<const config::MapSummary*> fitting;
        for (const config::MapSummary& map : plan_.maps) {
            if (!identity_fits(*map.preview, found.identity)) continue;
            const bool fits = co_await try_registers(candidate, *map.preview);
            if (fits) fitting.push_back(&map);
        }
        if (!obstacle_ && !is_interrupted()) found.maps = std::move(fitting);
    }

    Task<bool> try_registers(Candidate& candidate, const model::DeviceMap& map) {
        const auto points = fingerprint_points(map);
        if (!points) co_return false;
        std::vector<model::Words> words;
        for (const model::PointIndex point : *points) {
            const Request request = device::read_request(map.points[point]);
            Outcome outcome = co_await ask(candidate, request);
            if (!outcome) co_return false;
            words.push_back(std::move(outcome->values));
        }
        co_return registers_fit(map, words);
    }

    /// Silence is the usual answer here, so a late reply is waited out only once there is a sign of one.
    Task<Outcome> ask(Candidate& candidate, Request request) {
        constexpr int most_attempts = 3;
        if (obstacle_) co_return tl::make_unexpected(*obstacle_);
        // The device may be any of them, and the trace must not show its password.
        request.secret = std::ranges::any_of(
            plan_.maps, [&](const config::MapSummary& map) { return reads_a_secret(*map.preview, request); });
        bus::Claim claim{bus::Priority::urgent};
        Outcome outcome;
        for (int attempt = 0; attempt < most_attempts; ++attempt) {
            outcome = co_await line().ask(candidate.station, request, claim);
            if (outcome) break;
            take_note(outcome.error());
            if (outcome.error().fault == Fault::ambiguous) {
                claim.priority = bus::Priority::command;
            } else if (outcome.error().fault != Fault::corrupt) {
                break;
            }
        }
        co_return outcome;
    }

    void take_note(const modbus::Error& error) {
        findings_.overheard.insert(error.overheard.units.begin(), error.overheard.units.end());
        if (error.overheard.garbage) ++findings_.garbled;
        const bool is_about_line = error.fault == Fault::echo || error.fault == Fault::link_lost ||
                                   error.fault == Fault::noise || error.fault == Fault::offline;
        if (is_about_line && !is_interrupted()) obstacle_ = error;
    }

    [[nodiscard]] bool is_found(std::uint8_t address) const {
        return std::ranges::count(findings_.devices, address, &FoundDevice::address) > 0;
    }

    [[nodiscard]] Duration longest_timeout() const {
        Duration longest = std::max(plan_.timeout, model::ModbusRules{}.timeout);
        for (const config::MapSummary& map : plan_.maps) longest = std::max(longest, map.preview->modbus.timeout);
        return longest;
    }

    void show(std::string_view activity, std::uint8_t address) {
        progress_.show(fmt::format("{}{} {}, {} found",
                                   findings_.link.is_serial() ? line_settings(findings_.link) + ", " : "", activity,
                                   address, findings_.devices.size()));
    }

    const SweepPlan& plan_;
    Progress& progress_;
    Findings& findings_;
    std::optional<modbus::Error> obstacle_;
};

}  // namespace

std::vector<Request> knocks_for(std::span<const config::MapSummary> maps, bool thorough) {
    // Two registers, because some devices refuse half of a 32-bit value.
    std::vector<Request> knocks{{.function = Function::read_holding_registers, .count = 2},
                                {.function = Function::read_input_registers, .count = 2}};
    if (!thorough) return knocks;

    constexpr std::uint16_t any_word = 0xA55A;
    knocks.push_back({.function = Function::diagnostics, .values = {any_word}});
    knocks.push_back({.function = Function::read_identification});
    for (const config::MapSummary& map : maps) {
        const std::vector<Request> reads = device::harmless_reads(*map.preview);
        const auto read =
            std::ranges::find_if(reads, [](const Request& one) { return !modbus::reads_bits(one.function); });
        if (read != reads.end() && std::ranges::count(knocks, *read) == 0) knocks.push_back(*read);
    }
    return knocks;
}

std::unique_ptr<Job> make_sweep(bus::Line& line, const SweepPlan& plan, Progress& progress, Findings& findings) {
    return std::make_unique<Sweep>(line, plan, progress, findings);
}

}  // namespace rtu2mqtt::cli::commissioning
