#include "bridge/group_command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <memory>
#include <utility>

namespace rtu2mqtt::bridge {

using model::Command;
using model::CommandResult;
using model::Status;

namespace {

using Results = std::vector<CommandResult>;

bool is_success(const CommandResult& result) {
    return result.status == Status::ok || result.status == Status::unchanged;
}

void deliver_to_all(Command command, const std::vector<std::string>& members, const Deliver& deliver,
                    const device::OnResult& on_each, std::function<void(Results)> on_all) {
    struct Tally {
        Results results;
        std::atomic<std::size_t> missing;
        std::function<void(Results)> on_all;
    };
    const auto tally = std::make_shared<Tally>();
    tally->results.resize(members.size());
    tally->missing = members.size();
    tally->on_all = std::move(on_all);

    for (std::size_t member = 0; member < members.size(); ++member) {
        command.target = members[member];
        deliver(command, [tally, member, on_each](CommandResult result) {
            if (on_each) on_each(result);
            tally->results[member] = std::move(result);
            if (--tally->missing == 0) tally->on_all(std::move(tally->results));
        });
    }
}

/// A value stands for the group only if all members agree on it, and counts as written if any member took it.
void merge_values(CommandResult& summary, const CommandResult& member) {
    for (model::ValueOutcome& value : summary.values) {
        const auto other = std::ranges::find(member.values, value.name, &model::ValueOutcome::name);
        const bool is_there = other != member.values.end();
        if (!is_there || other->before != value.before) value.before = model::Unknown{};
        if (!is_there || other->after != value.after) value.after = model::Unknown{};
        value.written |= is_there && other->written;
    }
}

CommandResult summary_of(const std::string& group, const Results& results) {
    constexpr std::array by_weight{Status::unchanged, Status::ok,     Status::superseded,
                                   Status::rejected,  Status::failed, Status::unconfirmed};
    CommandResult summary = *std::ranges::max_element(
        results, {}, [&](const CommandResult& result) { return std::ranges::find(by_weight, result.status); });
    summary.target = group;
    summary.reason.clear();
    for (const CommandResult& result : results) merge_values(summary, result);
    if (is_success(summary)) return summary;

    // `rejected` and `superseded` promise that nothing was written.
    if (summary.status != Status::unconfirmed && std::ranges::count(results, Status::ok, &CommandResult::status) > 0) {
        summary.status = Status::failed;
    }
    for (const CommandResult& result : results) {
        summary.reason +=
            fmt::format("{}{}: {}", summary.reason.empty() ? "" : "; ", result.target, to_text(result.status));
        if (!result.reason.empty()) summary.reason += fmt::format(" ({})", result.reason);
    }
    return summary;
}

}  // namespace

void command_group(const Command& command, const std::vector<std::string>& members, bool is_safe,
                   const Deliver& deliver, const device::OnResult& report) {
    const auto write = [=] {
        deliver_to_all(command, members, deliver, report, [group = command.target, report](const Results& results) {
            report(summary_of(group, results));
        });
    };
    if (is_safe) {
        write();
        return;
    }

    Command check = command;
    check.dry_run = true;
    deliver_to_all(check, members, deliver, {}, [group = command.target, write, report](Results results) {
        const auto refusal = std::ranges::find_if_not(results, is_success);
        if (refusal == results.end()) {
            write();
            return;
        }
        const Status status = refusal->status == Status::superseded ? Status::superseded : Status::rejected;
        const std::string reason =
            fmt::format("{} of group {} did not take it: {}", refusal->target, group, refusal->reason);
        for (CommandResult& result : results) {
            if (is_success(result)) {
                result.status = status;
                result.reason = reason;
            }
            report(result);
        }
        CommandResult summary = summary_of(group, results);
        summary.reason = reason;
        report(std::move(summary));
    });
}

}  // namespace rtu2mqtt::bridge
