#include "device/write/value_sender.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <iterator>
#include <utility>

#include "device/write/fresh_guards.hpp"
#include "device/write/now.hpp"
#include "device/write/read_back.hpp"
#include "device/write/settling.hpp"
#include "device/write/shared_registers.hpp"
#include "device/write/write_result.hpp"
#include "model/write_target.hpp"

namespace rtu2mqtt::device {

using model::Point;
using Kind = WriteError::Kind;
using Progress = ValueWrite::Progress;

namespace {

// The pause doubles each time, which outlasts a fault of about 8 s.
constexpr int attempts_to_restore = 6;
constexpr Duration first_pause_before_restoring = std::chrono::milliseconds{250};

/// For a request that must follow directly on the read before it.
RequestOptions after_read(const WriteJob& job, RequestOptions options) {
    options.is_chained = true;
    if (!job.request.is_safe)
        options.stale_at = job.context.now() + job.context.line.wire().pause + longest_wait_after_read;
    return options;
}

/// A value that shares its registers with others is put into a fresh copy of them.
Task<Attempt> write_block(WriteJob& job, ValueWrites block, RequestOptions options) {
    const Point& first = job.point_of(*block.front());
    model::Words current;
    if (model::shares_its_write(first)) {
        auto read = co_await read_shared_registers(job, block, options);
        if (!read) co_return tl::make_unexpected(read.error());
        current = std::move(*read);
        options = after_read(job, options);
    }
    const model::Words words = words_of(job, block, current);
    for (ValueWrite* value : block) {
        value->sent_words = model::shares_its_write(first) ? words : value->setting.words;
        const auto last_read = job.context.readings.words(value->point);
        value->is_a_change = !last_read.empty() && !holds(job.context.map, *value, last_read) && words != current;
    }
    const auto requests = write_requests(job.context.map.modbus, first, words);
    Attempt sent = co_await send_writes(job.context, requests, options);
    co_return sent;
}

bool needs_another_read(const Attempt& sent) {
    if (sent || sent.error().kind != Kind::not_sent || !sent.error().cause) return false;
    return sent.error().is(modbus::Fault::stale) || is_uncertain(*sent.error().cause);
}

/// `now` is the time of the write, however long the command has waited.
Attempt bring_up_to_date(const WriteJob& job, const ValueWrites& block) {
    for (ValueWrite* value : block) {
        if (!is_now(job.point_of(*value), value->payload)) continue;
        auto setting = prepare_value(job.point_of(*value), {}, value->payload);
        if (!setting) return write_error(Kind::forbidden, setting.error());
        value->setting = std::move(*setting);
    }
    return {};
}

using Send = std::function<Task<Attempt>(RequestOptions)>;

/// Checks the guards and sends directly after their reads. If those have become too old by then, it starts again.
Task<Attempt> check_then(WriteJob& job, ValueWrites values, bool is_in_session, int most_reads, Send send) {
    for (int reads = 1;; ++reads) {
        const auto has_read = co_await pass_guards_again(job, values, is_in_session);
        if (!has_read) co_return tl::make_unexpected(has_read.error());
        const RequestOptions options = *has_read ? after_read(job, job.cancellable()) : job.cancellable();
        Attempt sent = co_await send(options);
        if (!needs_another_read(sent) || reads == most_reads) co_return sent;
    }
}

Task<Attempt> write_checked_block(WriteJob& job, ValueWrites block, RequestOptions options) {
    if (const Attempt updated = bring_up_to_date(job, block); !updated) co_return updated;
    for (ValueWrite* value : block) {
        if (value->may_have_changed) continue;
        const auto words = job.context.readings.words(value->point);
        value->old_words.assign(words.begin(), words.end());
        value->sent_at = job.context.now();
    }
    Attempt sent = co_await write_block(job, block, options);
    co_return sent;
}

Task<Attempt> check_and_write(WriteJob& job, const ValueWrites& block, bool is_in_session) {
    const auto write = [&job, block](const RequestOptions& options) {
        return write_checked_block(job, block, options);
    };
    // A safe value is sent again by its own rules.
    return check_then(job, block, is_in_session, job.request.is_safe ? 1 : most_fresh_reads, write);
}

Task<Attempt> check_and_save(WriteJob& job, std::size_t session, const ValueWrites& values) {
    const auto save = [&job, session](const RequestOptions& options) { return job.steps.commit(session, options); };
    return check_then(job, values, true, most_fresh_reads, save);
}

void note_progress(WriteJob& job, const ValueWrites& block, const Attempt& sent) {
    if (!sent && sent.error().kind != Kind::refused && sent.error().kind != Kind::uncertain) return;
    const bool is_refused = !sent && sent.error().kind == Kind::refused;
    for (ValueWrite* value : block) {
        const Point& point = job.point_of(*value);
        value->progress = sent ? Progress::acknowledged : is_refused ? Progress::refused : Progress::uncertain;
        // A device may take the first registers of a request, and refuse the rest.
        const bool is_part_of_request =
            (block.size() > 1 || model::written_span(point).length > 1) && point.access != model::Access::write;
        const bool may_be_taken = !is_refused || sent.error().is_partial || is_part_of_request;
        value->may_have_changed |= may_be_taken;
        if (!may_be_taken) continue;
        begin_settling(job, *value);
        const bool may_tear = !sent || takes_several_requests(job.context.map, *value);
        if (may_tear && value->old_words.size() > 1 && !job.request.record) {
            job.context.readings.begin_write(value->point, value->old_words, value->setting.words);
        }
    }
}

bool is_torn(const WriteJob& job, const ValueWrite& value, const Attempt& sent) {
    if (value.is_held || value.old_words.size() < 2 || job.is_overwritten(value) || job.request.is_safe) return false;
    // Without a read-back, a value that goes word by word must be taken for torn once its first word may have arrived.
    return value.after ? is_half_written(job, value) : !sent && takes_several_requests(job.context.map, value);
}

/// No guard and no cancellation stands in the way of putting back what the device had.
Task<> restore(WriteJob& job, ValueWrite& value, const Attempt& sent) {
    const ValueWrites block{&value};
    value.repair = ValueWrite::Repair::failed;
    value.settles_by = {};
    abandon_settling(job, value);
    for (int attempt = 1; attempt <= attempts_to_restore && is_torn(job, value, sent); ++attempt) {
        RequestOptions options = job.in_any_case();
        // A safe value that comes meanwhile must follow the old value, and not be replaced by it.
        if (job.context.channel.is_offline() || job.point_of(value).writing.safe) options.priority = Priority::urgent;
        const model::Words new_words = std::exchange(value.setting.words, value.old_words);
        static_cast<void>(co_await write_block(job, block, options));
        value.setting.words = new_words;
        abandon_settling(job, value);
        co_await read_back(job, block);
        const bool tries_again = attempt < attempts_to_restore && is_torn(job, value, sent);
        if (tries_again) co_await job.context.line.sleep_for(first_pause_before_restoring * (1 << (attempt - 1)));
    }
    const model::Field& field = job.point_of(value).field;
    if (value.after && model::decode(field, value.after_words) == model::decode(field, value.old_words)) {
        value.repair = ValueWrite::Repair::restored;
    } else if (is_torn(job, value, sent)) {
        spdlog::error("device {}: {} may be left half written, so check it", job.context.spec.name,
                      job.point_of(value).name);
    }
}

Task<> finish_or_restore(WriteJob& job, ValueWrite& value, const Attempt& sent) {
    const ValueWrites block{&value};
    const Attempt finished = co_await check_and_write(job, block, false);
    if (finished) note_progress(job, block, finished);
    Task<> reading = finished ? read_back_until_settled(job, block) : read_back(job, block);
    co_await reading;
    if (is_torn(job, value, sent)) co_await restore(job, value, sent);
}

/// Nothing is started with settings that the device has not taken.
Task<Attempt> confirm_earlier_values(WriteJob& job) {
    ValueWrites earlier = job.all_values();
    std::erase_if(earlier, [](const ValueWrite* value) { return !value->may_have_changed; });
    co_await read_back_until_settled(job, earlier);
    const bool are_taken = std::ranges::all_of(earlier, [&](const ValueWrite* value) { return is_taken(job, *value); });
    co_return are_taken ? Attempt{} : write_error(Kind::not_sent, "the values before it could not be confirmed");
}

Task<Attempt> send_block(WriteJob& job, ValueWrites block) {
    const Attempt sent = co_await check_and_write(job, block, false);
    note_progress(job, block, sent);
    const bool is_whole = sent && !takes_several_requests(job.context.map, *block.front());
    if (is_whole || !block.front()->may_have_changed || job.request.is_safe) co_return sent;

    // If only the reply was lost, the rest of the batch can follow.
    co_await read_back_until_settled(job, block);
    if (!block.front()->after) co_await read_back(job, block);
    for (ValueWrite* value : block) {
        if (is_torn(job, *value, sent)) co_await finish_or_restore(job, *value, sent);
    }
    if (std::ranges::all_of(block, [&](const ValueWrite* value) { return is_taken(job, *value); })) co_return Attempt{};
    co_return sent ? write_error(Kind::not_sent, "reading it back did not confirm the write") : sent;
}

/// Up to the moment before the save.
Task<Attempt> edit(WriteJob& job, const WriteStage& stage, ValueWrites values) {
    const auto may_open = co_await pass_guards_again(job, values, false);
    if (!may_open) co_return tl::make_unexpected(may_open.error());
    const Attempt opened = co_await job.steps.open(*stage.session, job.cancellable());
    if (!opened) co_return opened;

    for (const ValueWrites& block : stage.blocks) {
        const Attempt sent = co_await check_and_write(job, block, true);
        if (sent) continue;
        for (ValueWrite* value : block) {
            if (sent.error().kind == Kind::refused) value->progress = Progress::refused;
        }
        co_return sent;
    }
    co_return Attempt{};
}

/// A save makes some devices forget the login, and refuse a new one while they start again. It worked a moment ago, so
/// it is worth more tries.
Task<> log_in_again(WriteJob& job, RequestOptions options, bool may_have_saved) {
    constexpr Duration longest_restart = std::chrono::seconds{5};
    constexpr Duration pause = std::chrono::milliseconds{500};
    const TimePoint end = job.context.now() + (may_have_saved ? longest_restart : Duration{});
    for (int attempts = 1;; ++attempts) {
        const Attempt admitted = co_await job.steps.make_fit_to_read(options);
        if (admitted || job.owner.cancelled || job.context.line.has_given_up()) co_return;
        if (attempts == 1) continue;
        if (admitted.error().kind != Kind::refused || job.context.now() >= end) co_return;
        co_await job.context.sleep_for(pause, job.owner);
    }
}

Task<Attempt> send_in_session(WriteJob& job, const WriteStage& stage, ValueWrites values) {
    job.guards_are_fresh &= job.context.channel.reserved_for == nullptr;
    Reservation reservation{job.context};
    Attempt done = co_await reservation.take(job.cancellable());
    if (!done) co_return done;

    const unsigned writes_before = job.owner.writes_sent;
    done = co_await edit(job, stage, values);
    if (job.owner.writes_sent == writes_before) co_return done;
    bool may_have_saved = false;
    if (done) {
        done = co_await check_and_save(job, *stage.session, values);
        may_have_saved = done || done.error().kind == Kind::uncertain;
    }
    if (may_have_saved) note_progress(job, values, done);

    RequestOptions tidying = job.cancellable();
    tidying.is_cancellable = false;
    if (!done) static_cast<void>(co_await job.steps.abort(*stage.session, tidying));
    if (job.context.map.access && (may_have_saved || !job.owner.cancelled)) {
        co_await log_in_again(job, tidying, may_have_saved);
    }
    if (!done && !may_have_saved) done.error().reason += "; nothing was saved";
    co_return done;
}

Task<Attempt> send_stage(WriteJob& job, const WriteStage& stage) {
    ValueWrites values;
    for (const ValueWrites& block : stage.blocks) std::ranges::copy(block, std::back_inserter(values));
    const bool starts_something = std::ranges::any_of(values, &ValueWrite::starts_something);
    Attempt sent;
    if (starts_something) sent = co_await confirm_earlier_values(job);
    if (!sent) co_return sent;
    co_await wait_for_earlier_changes(job, values);
    Task<Attempt> sending = stage.session ? send_in_session(job, stage, values) : send_block(job, values);
    sent = co_await sending;
    co_return sent;
}

}  // namespace

Task<Attempt> send_values(WriteJob& job) {
    const std::vector<WriteStage> stages = plan_stages(job);
    for (const WriteStage& stage : stages) {
        const Attempt sent = co_await send_stage(job, stage);
        if (!sent) co_return sent;
    }
    co_return Attempt{};
}

}  // namespace rtu2mqtt::device
