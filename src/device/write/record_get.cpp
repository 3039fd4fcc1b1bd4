// Reading the entries of a record.
#include <algorithm>
#include <chrono>
#include <span>
#include <utility>

#include "device/write/record_entries.hpp"
#include "device/write/write_result.hpp"
#include "device/write/writer.hpp"

namespace rtu2mqtt::device {

using model::Status;

namespace {

constexpr Duration longest_turn_of_a_list = std::chrono::seconds{5};

Points readable(const model::DeviceMap& map, Points points) {
    std::erase_if(points, [&](PointIndex point) {
        return map.points[point].access == model::Access::write || map.points[point].secret;
    });
    return points;
}

/// Reads entries with two requests each, where the map allows that. What their scales and units depend on is read
/// once before all of them, together with the guards, and once after.
class EntryReader {
public:
    explicit EntryReader(WriteJob& job)
        : job_{job},
          map_{job.context.map},
          record_{map_.records[*job.request.record]},
          fields_{readable(map_, record_.fields)},
          inputs_{inputs_of_fields(map_, record_)},
          versions_{versions_of_inputs()} {
        Points parts = readable(map_, record_.index);
        const bool has_all_selectors = parts.size() == record_.index.size();
        parts.insert(parts.end(), fields_.begin(), fields_.end());
        plan_ = plan_without_inputs(parts);
        shows_selection_ = has_all_selectors && plan_.reads.size() + plan_.input_reads.size() == 1;
        if (!shows_selection_) plan_ = plan_without_inputs(fields_);
    }

    Task<Attempt> read(const WriteRequest& entry) {
        auto index = check_index(map_, entry, job_.seen);
        if (!index) co_return write_error(WriteError::Kind::forbidden, index.error());
        const std::size_t unchanged = entries_.empty() ? 0 : selectors_that_stay(*index);
        job_.index = std::move(*index);

        Attempt done = co_await select_record(job_, unchanged);
        if (!done) co_return done;
        const ReadReport report = co_await job_.reader.read(plan_, job_.in_any_case());
        if (report.error) co_return write_error(*report.error);
        if (report.is_cut_short) co_return write_error(WriteError::Kind::refused, "the device has ended the login");
        if (shows_selection_) {
            done = must_be_selected(job_);
        } else {
            done = co_await confirm_selection(job_);
        }
        if (done) entries_.push_back(entry_as_read());
        co_return done;
    }

    /// Drops all entries unless their scales and units have stood still.
    Task<Attempt> confirm_inputs() {
        if (inputs_.empty() || entries_.empty()) co_return Attempt{};
        const ReadReport report = co_await job_.reader.read_points(inputs_, job_.in_any_case());
        if (!report.error && versions_of_inputs() == versions_) co_return Attempt{};
        entries_.clear();
        if (report.error) co_return unread("the points that it depends on", *report.error);
        co_return write_error(WriteError::Kind::refused, "its scale or unit changed while it was read");
    }

    [[nodiscard]] std::vector<model::RecordEntry>& entries() { return entries_; }

private:
    [[nodiscard]] ReadPlan plan_without_inputs(const Points& parts) const {
        ReadPlan plan = job_.context.planner.plan(parts, job_.context.channel.turnaround());
        std::erase_if(plan.input_reads, [&](const Read& read) {
            return std::ranges::find_first_of(read.complete, parts) == read.complete.end();
        });
        return plan;
    }

    [[nodiscard]] std::vector<std::uint32_t> versions_of_inputs() const {
        std::vector<std::uint32_t> versions;
        for (const PointIndex input : inputs_) {
            if (!map_.points[input].compute) versions.push_back(job_.context.readings.version(input));
        }
        return versions;
    }

    /// The last selector is always written, since that may be what makes the device fetch the entry.
    [[nodiscard]] std::size_t selectors_that_stay(const std::vector<CheckedWrite>& index) const {
        std::size_t count = 0;
        while (count + 1 < index.size() && index[count].setting.words == job_.index[count].setting.words &&
               job_.point_of(index[count]).access != model::Access::write) {
            ++count;
        }
        return count;
    }

    [[nodiscard]] model::RecordEntry entry_as_read() const {
        const Readings& readings = job_.context.readings;
        model::RecordEntry entry;
        // An entry is also empty if the fields that `empty_when` names have no value.
        entry.is_empty = record_.empty_when && record_.empty_when->holds(readings.values()).value_or(true);
        for (const CheckedWrite& selector : job_.index)
            entry.parts.push_back({job_.point_of(selector).name, selector.setting.value});
        for (const PointIndex field : fields_) {
            model::NamedValue& part = entry.parts.emplace_back(model::NamedValue{map_.points[field].name});
            if (readings.is_up_to_date(field)) part.value = readings.values()[field];
            if (entry.is_empty) part.value = model::Unknown{"the entry is empty"};
        }
        return entry;
    }

    WriteJob& job_;
    const model::DeviceMap& map_;
    const model::Record& record_;
    Points fields_;
    Points inputs_;
    std::vector<std::uint32_t> versions_;
    ReadPlan plan_;
    /// The one request for the fields also holds the selectors.
    bool shows_selection_ = false;
    std::vector<model::RecordEntry> entries_;
};

model::CommandResult result_of_one_entry(const WriteJob& job, const model::RecordEntry& entry) {
    model::CommandResult result = result_of(job, Status::ok, "");
    for (const model::NamedValue& field : std::span{entry.parts}.subspan(job.index.size()))
        result.values.push_back({.name = field.name, .after = field.value});
    return result;
}

}  // namespace

Task<model::CommandResult> get_entries(WriteJob& job) {
    const bool is_list = !job.request.entries.empty();
    const auto give_up = [&](const Attempt& attempt) {
        const Status status = job.has_written() ? Status::failed : Status::rejected;
        return is_list ? result_of(job.request, status, attempt.error().reason)
                       : result_of(job, status, attempt.error().reason);
    };
    Attempt done = co_await prepare_job(job);
    if (!done) co_return give_up(done);

    EntryReader reader{job};
    const TimePoint end = job.context.now() + std::min(longest_turn_of_a_list, job.context.spec.command_expiry / 2);
    for (const WriteRequest& entry : job.request.each_entry()) {
        done = co_await reader.read(entry);
        if (!done || job.holds_up_a_command || job.context.now() >= end) break;
    }
    const Attempt confirmed = co_await reader.confirm_inputs();
    if (reader.entries().empty()) co_return give_up(confirmed ? done : confirmed);
    if (!is_list) co_return result_of_one_entry(job, reader.entries().front());

    model::CommandResult result = result_of(job.request, Status::ok, "");
    result.entries = std::move(reader.entries());
    co_return result;
}

}  // namespace rtu2mqtt::device
