#include <algorithm>
#include <iterator>

#include "device/write/write_result.hpp"
#include "device/write/writer.hpp"

namespace rtu2mqtt::device {

using model::CommandResult;
using model::Status;

namespace {

// The guards may have read nothing, and a group must not be written to when a member has just fallen silent.
Task<Attempt> must_answer(WriteJob& job) {
    const std::vector<modbus::Request> reads = harmless_reads(job.context.map);
    if (reads.empty() || job.guards_are_fresh) co_return Attempt{};
    modbus::Outcome outcome = co_await job.context.ask(reads.front(), job.cancellable());
    if (!outcome && is_uncertain(outcome.error())) outcome = co_await job.context.ask(reads.front(), job.cancellable());
    if (outcome || outcome.error().fault == modbus::Fault::exception) co_return Attempt{};
    co_return explained("the device does not answer", write_error(outcome.error()).value());
}

std::vector<modbus::Request> planned_requests(WriteJob& job) {
    const model::DeviceMap& map = job.context.map;
    std::vector<modbus::Request> requests;
    const auto add = [&](std::vector<modbus::Request> more) { std::ranges::move(more, std::back_inserter(requests)); };
    const std::vector<WriteStage> stages = plan_stages(job);
    for (const WriteStage& stage : stages) {
        const bool may_be_open = stage.session && job.steps.may_be_open(*stage.session);
        if (may_be_open) add(job.steps.writes_of(map.sessions[*stage.session].abort));
    }
    for (const CheckedWrite& selector : job.index) {
        add(write_requests(map.modbus, job.point_of(selector), selector.setting.words));
    }
    for (const WriteStage& stage : stages) {
        if (stage.session) add(job.steps.writes_of(map.sessions[*stage.session].open));
        for (const ValueWrites& block : stage.blocks) {
            const model::Point& first = job.point_of(*block.front());
            const auto known = job.context.readings.words(block.front()->point);
            model::Words current{known.begin(), known.end()};
            current.resize(first.field.length);
            add(write_requests(map.modbus, first, words_of(job, block, current)));
        }
        if (stage.session) add(job.steps.writes_of(map.sessions[*stage.session].commit));
    }
    return requests;
}

}  // namespace

Task<CommandResult> dry_run(WriteJob& job) {
    Attempt done = co_await prepare_job(job);
    if (done) done = co_await must_answer(job);
    if (!done) co_return result_of(job, Status::rejected, done.error().reason);

    std::vector<modbus::Request> requests = planned_requests(job);
    CommandResult result = result_of(job, requests.empty() ? Status::unchanged : Status::ok, "");
    for (modbus::Request& request : requests) {
        request.unit = job.context.channel.unit();
        result.frames.push_back(modbus::to_hex(request));
    }
    co_return result;
}

}  // namespace rtu2mqtt::device
