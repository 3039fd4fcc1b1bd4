#include "device/write/command_runner.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "device/write/settling.hpp"

namespace rtu2mqtt::device {

using model::CommandResult;
using model::Status;

namespace {

// A service manager kills the bridge when it takes much longer.
constexpr Duration longest_exit = std::chrono::minutes{1};

// For a half-written value: the usual wait until it shows, and all the tries to set it back.
constexpr Duration time_to_repair = std::chrono::seconds{15};

Duration time_to_tidy_up(const WriteJob& job) {
    // One timeout for the request in flight, and one for the abort, or for the last register of a value.
    const Duration two_requests = 2 * job.context.channel.timeout();
    const auto may_be_torn = [&](const ValueWrite& value) {
        return takes_several_requests(job.context.map, value) || value.repair != ValueWrite::Repair::none;
    };
    if (std::ranges::any_of(job.values, may_be_torn)) return two_requests + time_to_repair;
    const bool writes_entries = !job.request.entries.empty() && !is_list_read(job.request);
    return job.request.needs_session() || writes_entries ? two_requests : Duration{};
}

}  // namespace

CommandRunner::CommandRunner(DeviceContext& context, Reader& reader, MapSteps& steps, const model::DeviceState& state,
                             std::shared_ptr<WriteQueue> queue, CarryOut carry_out)
    : context_{context},
      reader_{reader},
      steps_{steps},
      state_{state},
      queue_{std::move(queue)},
      carry_out_{std::move(carry_out)} {
    context_.earlier_writes = {queue_->served_since(context_.now()), queue_->unsettled_until()};
    queue_->connect(state_, [this] {
        if (is_wake_posted_.exchange(true)) return;
        context_.line.post([this] {
            is_wake_posted_ = false;
            context_.changed.notify();
        });
    });
}

CommandRunner::~CommandRunner() { queue_->disconnect(state_); }

TimePoint CommandRunner::review(bool may_start_command) {
    running_.remove_if([](const Running& running) { return running.task.done(); });
    while (!leaves_safe_values_to_next_line()) {
        WriteQueue::Entry entry = queue_->take(state_, context_.now(), safe_values_due_by(), may_start_command);
        if (!entry) break;
        start(std::move(entry));
    }

    // After the new ones have been taken, so that no safe value starts beside a command that it should have cancelled.
    for (Running& running : running_) {
        std::optional<std::string>& cancelled = running.job.owner.cancelled;
        if (running.task.done() || cancelled) continue;
        cancelled = queue_->reason_to_cancel(*running.entry, running.job.has_written());
        if (is_list_read(running.job.request)) running.job.holds_up_a_command = queue_->has_waiting_command();
        if (running.job.request.is_safe) {
            running.job.owner.is_in_the_way = queue_->has_come_again(*running.entry);
            if (leaves_safe_values_to_next_line() && !running.job.has_written()) cancelled = "the line is restarting";
        } else if (shutdown_ == bus::Shutdown::exit) {
            cancelled = stopping_reason;
        }
    }
    return queue_->next_event(context_.now());
}

Duration CommandRunner::stop(bus::Shutdown how) {
    if (shutdown_ != bus::Shutdown::exit) shutdown_ = how;
    const bool exits = shutdown_ == bus::Shutdown::exit;
    queue_->suspend(state_, exits ? stopping_reason : reloading_reason);

    // A safe value is tried only a few times, so it usually ends much sooner.
    if (has_safe_value()) return longest_exit;

    Duration needed{};
    for (const Running& running : running_) {
        if (!running.task.done()) needed = std::max(needed, time_to_tidy_up(running.job));
    }
    return needed;
}

std::size_t CommandRunner::count_running() const {
    return static_cast<std::size_t>(
        std::ranges::count_if(running_, [](const Running& running) { return !running.task.done(); }));
}

bool CommandRunner::has_safe_value() const {
    return !leaves_safe_values_to_next_line() && queue_->has_safe_value(state_, safe_values_due_by());
}

// A safe value that follows the same one is held back for a moment. An exit sends it at once. A reload leaves it to the
// next line, because a flood of them would otherwise delay the reload without end.
TimePoint CommandRunner::safe_values_due_by() const {
    return shutdown_ == bus::Shutdown::exit ? model::never : context_.now();
}

// The line that follows a reload may have a port that works.
bool CommandRunner::leaves_safe_values_to_next_line() const {
    return shutdown_ == bus::Shutdown::reload && (context_.line.is_down() || context_.line.has_given_up());
}

void CommandRunner::start(WriteQueue::Entry entry) {
    const WriteRequest& request = entry->request;
    if (request.is_safe) context_.safe_values_begun += request.values.size();
    for (Running& other : running_) {
        if (other.task.done() || other.job.request.is_safe) continue;
        for (const RequestedValue& value : request.values) other.job.overwritten.push_back(value.point);
    }
    Running& running = running_.emplace_back(Running{std::move(entry), {context_, reader_, steps_, request}});
    running.job.owner.expires = running.entry->expires;
    running.task = run(running);
    running.task.start();
}

Task<> CommandRunner::run(Running& running) {
    WriteJob& job = running.job;
    if (job.request.is_safe && job.request.needs_session()) co_await let_quicker_safe_values_pass();
    std::optional<CommandResult> result;
    if (const auto most = job.request.command.most_safe_values_before;
        most && !job.request.is_safe && context_.safe_values_begun > *most) {
        result =
            result_of(job.request, Status::rejected,
                      "a safe value arrived meanwhile, so nothing that starts something or is dangerous was written");
    }
    if (!result && running.entry->group) result = co_await wait_for_group(running);
    if (!result) result = co_await carry_out_(job);
    // A safe value that runs beside this command may still be replacing what it has half written.
    if (count_running() == 1) context_.readings.end_writes();
    queue_->note_unsettled(all_settled_at(context_));

    const bool was_cancelled = job.owner.cancelled || (job.request.is_safe && leaves_safe_values_to_next_line());
    if (was_cancelled && !job.has_written() && result->status == Status::rejected) {
        queue_->put_back(running.entry);
    } else {
        queue_->finish(running.entry, std::move(*result), context_.now());
    }
    context_.changed.notify();
}

/// Passes the guards, and waits until the other members have too. Gives a result only if the command ends here.
Task<std::optional<CommandResult>> CommandRunner::wait_for_group(Running& running) {
    WriteJob& job = running.job;
    GroupCheck& group = *running.entry->group;
    if (!running.entry->has_voted) {
        job.dry_run = true;
        CommandResult checked = co_await carry_out_(job);
        job.dry_run = false;
        if (!model::is_success(checked.status)) co_return checked;
        running.entry->has_voted = true;
        group.vote();
    }
    while (!group.is_decided()) {
        if (job.owner.cancelled) co_return result_of(job.request, Status::rejected, *job.owner.cancelled);
        if (job.owner.reason_to_end(context_.now()) || context_.line.has_given_up()) {
            co_return result_of(job.request, Status::rejected,
                                "the command expired while it was waiting for the other members of the group");
        }
        co_await context_.changed.wait(job.owner.expires);
    }
    if (const auto refusal = group.refusal()) co_return result_of(job.request, refusal->status, refusal->reason);
    co_return std::nullopt;
}

// An edit session keeps the device to itself until it is saved, which can take many seconds.
Task<> CommandRunner::let_quicker_safe_values_pass() {
    const auto is_unsent = [](const Running& other) {
        const WriteJob& job = other.job;
        return !other.task.done() && job.request.is_safe && !job.request.needs_session() && !job.has_written();
    };
    do {
        co_await context_.line.sleep_for(std::chrono::milliseconds{1});
    } while (std::ranges::any_of(running_, is_unsent) && !context_.line.has_given_up());
}

}  // namespace rtu2mqtt::device
