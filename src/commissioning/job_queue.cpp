#include "commissioning/job_queue.hpp"

#include <utility>

namespace rtu2mqtt::commissioning {

void JobQueue::add(const std::shared_ptr<Entry>& entry) {
    const std::scoped_lock lock{mutex_};
    if (closed_because_) {
        entry->on_end(model::failure(*closed_because_));
        return;
    }
    waiting_.push_back(entry);
    if (wake_) wake_();
}

void JobQueue::cancel(Entry& entry) {
    const std::scoped_lock lock{mutex_};
    entry.is_cancelled = true;
    const auto removed = std::erase_if(waiting_, [&](const auto& one) { return one.get() == &entry; });
    if (removed > 0) entry.on_end(model::failure("interrupted"));
    if (wake_) wake_();
}

void JobQueue::close(const std::string& reason) {
    const std::scoped_lock lock{mutex_};
    if (!closed_because_) closed_because_ = reason;
    for (const auto& entry : std::exchange(waiting_, {})) entry->on_end(model::failure(*closed_because_));
    if (wake_) wake_();
}

std::optional<std::string> JobQueue::closed_because() const {
    const std::scoped_lock lock{mutex_};
    return closed_because_;
}

void JobQueue::connect(std::function<void()> wake) {
    const std::scoped_lock lock{mutex_};
    wake_ = std::move(wake);
}

JobQueue::Entries JobQueue::take() {
    const std::scoped_lock lock{mutex_};
    return std::exchange(waiting_, {});
}

JobRunner::JobRunner(bus::Line& line, std::shared_ptr<JobQueue> queue, Devices devices)
    : line_{line}, queue_{std::move(queue)}, devices_{std::move(devices)}, alarm_{line.alarms()}, serving_{serve()} {
    queue_->connect([this] { line_.post([this] { alarm_.ring(); }); });
    serving_.start();
}

Duration JobRunner::stop(bus::Shutdown how) {
    queue_->close(reason_for(how));
    return {};
}

// An alarm never rings while a frame is in flight, so a job's task may be destroyed here.
Task<> JobRunner::serve() {
    co_await alarm_.until(line_.now());
    while (true) {
        for (std::shared_ptr<JobQueue::Entry>& entry : queue_->take()) {
            Running& running = running_.emplace_back(Running{std::move(entry)});
            running.task = run(running);
            running.task.start();
        }
        end_those_that_are_over();
        co_await alarm_.until(model::never);
    }
}

Task<> JobRunner::run(Running& running) {
    Result<> done = co_await running.entry->job(*this);
    running.result = std::move(done);
    alarm_.ring();
}

void JobRunner::end_those_that_are_over() {
    const auto closed_because = queue_->closed_because();
    for (auto running = running_.begin(); running != running_.end();) {
        const auto entry = running->entry;
        if (!running->result && !entry->is_cancelled && !closed_because) {
            ++running;
            continue;
        }
        const Result<> cut_short = model::failure(entry->is_cancelled ? "interrupted" : closed_because.value_or(""));
        Result<> result = running->result.value_or(cut_short);
        // The task refers to what the command's thread may free as soon as it is told.
        running = running_.erase(running);
        entry->on_end(std::move(result));
    }
}

std::string reason_for(bus::Shutdown how) {
    return how == bus::Shutdown::exit ? "the bridge is stopping"
                                      : "the bridge has reloaded this line with new settings; run the command again";
}

}  // namespace rtu2mqtt::commissioning
