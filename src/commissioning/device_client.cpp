#include "commissioning/device_client.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "device/read/identity.hpp"
#include "model/advice.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::commissioning {
namespace {

using device::Points;
using model::PointIndex;

/// One round of reads. Beside a running bridge, the device's readings also hold what its polls have found earlier.
class FreshRound {
public:
    FreshRound(device::Parts& parts, const Points& points)
        : parts_{parts}, readings_{parts.context.readings}, points_{points}, start_{parts.context.now()} {}

    Task<> read() {
        const device::ReadReport report = co_await parts_.reader.read_points(points_, parts_.options);
        error_ = report.error;
        is_cut_short_ = report.is_cut_short;
    }

    [[nodiscard]] bool was_refused() const { return error_ && error_->fault == modbus::Fault::exception; }

    [[nodiscard]] FreshValues found() const {
        const std::size_t count = readings_.values().size();
        FreshValues fresh{std::vector<model::Value>(count), std::vector<model::Words>(count)};
        const auto take = [&](PointIndex point) {
            fresh.values[point] = value_of(point);
            const auto words = readings_.words(point);
            if (!is_old(point)) fresh.words[point].assign(words.begin(), words.end());
        };
        for (const PointIndex point : points_) {
            std::ranges::for_each(inputs_of(point), take);
            take(point);
        }
        if (error_) fresh.error = error_->reason;
        return fresh;
    }

private:
    [[nodiscard]] const Points& inputs_of(PointIndex point) const {
        return parts_.context.map.points[point].depends_on;
    }

    /// A read that fails takes its points' values away, but one that is left out does not.
    [[nodiscard]] bool is_old(PointIndex point) const {
        return is_cut_short_ && readings_.read_at(point).value_or(model::TimePoint::min()) < start_;
    }

    [[nodiscard]] model::Value value_of(PointIndex point) const {
        const model::Value& value = readings_.values()[point];
        const bool has_own_reason = !model::is_known(value) && value != model::Value{};
        if (!is_old(point) && (readings_.is_up_to_date(point) || has_own_reason)) return value;
        return model::Unknown{error_ ? error_->reason : "a point that it depends on kept changing"};
    }

    device::Parts& parts_;
    const device::Readings& readings_;
    const Points& points_;
    model::TimePoint start_;
    std::optional<modbus::Error> error_;
    bool is_cut_short_ = false;
};

Task<Result<>> read_fresh(device::Parts& parts, const Points& points, bool has_read_before, FreshValues& found) {
    FreshRound round{parts, points};
    co_await round.read();
    // A device may forget its login and still show access as open.
    if (round.was_refused() && parts.context.map.access && has_read_before) {
        const device::Attempt opened = co_await parts.steps.make_fit_to_read(parts.options);
        if (opened) co_await round.read();
    }
    found = round.found();
    co_return Result<>{};
}

Task<Result<>> copy_safe_value_count(const device::Parts& parts, std::size_t& count) {
    count = parts.context.safe_values_begun;
    co_return Result<>{};
}

}  // namespace

Result<> DeviceClient::enter() {
    return visit([this](device::Parts& parts) { return find_and_log_in(parts); });
}

// The first request is a read, because an adapter's echo of a write would look just like the device's reply.
Task<Result<>> DeviceClient::find_and_log_in(device::Parts& parts) const {
    const bus::DeviceChannel& channel = parts.context.channel;
    const auto is_there = [&] { return channel.has_answered() && !channel.is_offline(); };
    const std::vector<modbus::Request> reads = device::harmless_reads(map());
    if (!reads.empty() && !is_there()) {
        const modbus::Outcome first = co_await parts.context.ask(reads.front(), parts.options);
        if (!first && !is_there()) static_cast<void>(co_await parts.context.ask(reads.front(), parts.options));
        if (!first && parts.context.line.is_down()) co_return model::failure(first.error().reason);
        if (!first && !is_there()) co_return model::failure(explain_no_answer(first.error()));
    }
    const device::Attempt opened = co_await parts.steps.ensure_access(parts.options);
    if (!opened) co_return model::failure(opened.error().reason);
    device::IdentityCheck identity{parts.context};
    const std::optional<std::string> mismatch = co_await identity.run(parts.reader, parts.options);
    if (mismatch) co_return model::failure(*mismatch);
    co_return Result<>{};
}

Result<FreshValues> DeviceClient::read(const Points& points) {
    const bool has_read_before = std::exchange(has_read_, true);
    FreshValues found;
    const Result<> done =
        visit([&](device::Parts& parts) { return read_fresh(parts, points, has_read_before, found); });
    if (!done) return model::failure(done.error());
    return found;
}

model::CommandResult DeviceClient::carry_out(model::Command command) {
    command.target = target_.device.name;
    return line_.carry_out(std::move(command));
}

Result<std::size_t> DeviceClient::count_safe_values() {
    std::size_t count = 0;
    return visit([&](device::Parts& parts) { return copy_safe_value_count(parts, count); }).map([&] { return count; });
}

std::string DeviceClient::unit_of(PointIndex point) const {
    std::vector<model::Value> values(map().points.size());
    line_.device(target_.device.name).read([&](const model::DeviceSnapshot& snapshot) {
        for (const PointIndex input : map().points[point].depends_on) values[input] = snapshot.readings[input].value;
    });
    return unit_in(map().points[point], values);
}

std::string DeviceClient::explain_no_answer(const modbus::Error& error) const {
    if (error.fault == modbus::Fault::echo) {
        return error.reason + (target_.is_from_site ? "" : "; on the command line, add --echo");
    }
    return fmt::format("address {} on {} does not answer: {}; {}", target_.device.address,
                       model::printable(modbus::describe(target_.link), 400), error.reason, model::no_answer_advice);
}

Task<modbus::Outcome> ask_with_retry(device::Parts& parts, modbus::Request request) {
    modbus::Outcome first = co_await parts.context.ask(request, parts.options);
    if (first || !device::is_uncertain(first.error())) co_return first;
    modbus::Outcome second = co_await parts.context.ask(request, parts.options);
    // If it could not be sent again, the first error has the cause.
    if (!second && device::was_not_sent(second.error())) co_return first;
    co_return second;
}

std::string unit_in(const model::Point& point, model::Values values) {
    const auto format = model::resolve_format(point, values);
    return format ? format->unit : "";
}

}  // namespace rtu2mqtt::commissioning
