#include "commissioning/backup/restore.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "device/write/guards.hpp"
#include "model/lists.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::commissioning {
namespace {

using model::PointIndex;
using PartValues = std::vector<model::Value>;

bool has_value_for(const SavedValues& values, PointIndex point) {
    return std::ranges::count(values, point, &SavedValue::point) > 0;
}

/// "program_step program=3 step=1 "; empty for the settings.
std::string prefix_of(const model::DeviceMap& map, const SavedEntry* entry) {
    if (entry == nullptr) return "";
    std::string prefix = map.records[entry->record].name + ' ';
    for (const model::Assignment& selector : entry->index) prefix += selector.name + '=' + selector.payload + ' ';
    return prefix;
}

void note_other_unit(const model::Identity& saved, const model::Identity& present, std::vector<std::string>& notes) {
    const auto note = [&](const char* what, const std::string& old, const std::string& now) {
        if (old.empty() || now.empty() || old == now) return;
        notes.push_back(fmt::format("In the backup, {} is {}. In this device, it is {}.", what, old, now));
    };
    note("the model", saved.model, present.model);
    note("the serial number", saved.serial, present.serial);
    note("the firmware", saved.firmware, present.firmware);
}

}  // namespace

Result<> check_restore(Target& target, const Backup& backup, const std::vector<std::string>& included) {
    model::DeviceSpec& spec = target.device;
    const model::DeviceMap& map = *spec.map;
    if (!target.is_from_site) {
        spec.writable_points.assign(map.points.size(), true);
        spec.writable_records.assign(map.records.size(), true);
    }
    std::vector<std::string> names;
    for (const SavedValue& saved : backup.settings) {
        if (saved.payload) names.push_back(map.points[saved.point].name);
    }
    for (const SavedEntry& entry : backup.entries) model::add_once(names, map.records[entry.record].name);

    for (const std::string& name : included) {
        if (std::ranges::count(names, name) == 0) {
            const auto near = model::nearest(name, names);
            return model::failure(fmt::format("--include: the backup has no value for '{}'; {}", model::printable(name),
                                              near ? "did you mean " + *near + "?" : "give the exact name"));
        }
        const auto record = map.find_record(name);
        if (record ? spec.writable_records.at(*record) : spec.writable_points.at(map.find_point(name).value()))
            continue;
        return model::failure(fmt::format(
            "--include: {} is not writable here; to allow it, add its exact name to the device's `writable`", name));
    }
    return {};
}

Restore::Restore(DeviceClient& client, const Backup& backup, std::vector<std::string> included, OnProgress on_progress)
    : client_{client},
      map_{client.map()},
      backup_{backup},
      included_{std::move(included)},
      on_progress_{std::move(on_progress)} {}

Result<Comparison> Restore::compare() {
    const auto safe_values = client_.count_safe_values();
    if (!safe_values) return model::failure(safe_values.error());
    expected_safe_values_ = *safe_values;

    Comparison found;
    note_other_unit(backup_.identity, read_identity(client_), found.notes);
    const auto restored = compare_part(nullptr, {}, found);
    if (!restored) return model::failure(restored.error());
    for (const SavedValue& saved : parts_.front().pending) {
        const model::Point& point = map_.points[saved.point];
        if (!point.writing.resets_others) continue;
        found.notes.push_back(point.name +
                              " resets other settings. Afterwards, they are restored too, if they are writable.");
    }

    for (std::size_t done = 0; done < backup_.entries.size(); ++done) {
        on_progress_(done, backup_.entries.size(),
                     fmt::format("comparing entry {} of {}", done + 1, backup_.entries.size()));
        const SavedEntry& entry = backup_.entries[done];
        if (const auto compared = compare_part(&entry, *restored, found); !compared)
            return model::failure(config::to_text(config::Problem{backup_.file, entry.line, compared.error()}));
    }
    std::ranges::stable_sort(found.problems, {}, &config::Problem::line);
    return found;
}

/// An entry is judged by `settings`, which are those that the device will have. Gives what the part will hold.
Result<PartValues> Restore::compare_part(const SavedEntry* entry, model::Values settings, Comparison& found) {
    const SavedValues& all = entry == nullptr ? backup_.settings : entry->fields;
    auto now = read_part(entry, all);
    if (!now) return now;
    const auto difference = [&](const SavedValue& saved, std::string reason) {
        const model::Point& point = map_.points[saved.point];
        const model::Value& value = (*now)[saved.point];
        return Difference{prefix_of(map_, entry) + point.name,
                          with_unit(model::to_text(value), model::is_known(value) ? unit_in(point, *now) : ""),
                          with_unit(saved.payload.value_or("None"), saved.unit), std::move(reason)};
    };

    Part& part = parts_.emplace_back(Part{entry});
    for (const SavedValue& saved : all) {
        if (!saved.payload) {
            if (model::is_known((*now)[saved.point])) found.left_out.push_back(difference(saved, "no value is saved"));
        } else if (std::string reason = reason_to_leave_out(entry, saved); reason.empty()) {
            part.allowed.push_back(saved);
        } else if (!holds_saved_value(map_, saved, *now)) {
            found.left_out.push_back(difference(saved, std::move(reason)));
        }
    }

    const PartValues start = entry == nullptr ? *now : with_entry_of(map_, map_.records[entry->record], *now, settings);
    RestorePlan plan = plan_restore(client_.target().device, base_of(entry), part.allowed, start);
    for (const RestoreBatch& batch : plan.batches) {
        for (const SavedValue& saved : batch.values) {
            found.to_write.push_back(difference(saved, ""));
            part.pending.push_back(saved);
        }
    }
    for (config::Problem& problem : plan.problems)
        found.problems.push_back({backup_.file, problem.line, std::move(problem.message)});
    return std::move(plan.after);
}

std::string Restore::reason_to_leave_out(const SavedEntry* entry, const SavedValue& saved) const {
    const model::DeviceSpec& spec = client_.target().device;
    const model::Record* record = entry == nullptr ? nullptr : &map_.records[entry->record];
    const std::string& name = record == nullptr ? map_.points[saved.point].name : record->name;
    const std::string why =
        record != nullptr && record->dangerous ? "it is dangerous" : why_only_by_name(map_, saved.point);
    if (!why.empty() && std::ranges::count(included_, name) == 0) return why + "; to restore it, add --include " + name;
    const bool is_writable =
        entry == nullptr ? spec.writable_points.at(saved.point) : spec.writable_records.at(entry->record);
    return is_writable ? "" : "the site's `writable` does not allow " + name;
}

/// Gives the entry's parts together with the settings as last read. One lost frame should not end a long restore.
Result<PartValues> Restore::read_entry(const SavedEntry& entry) {
    constexpr int most_attempts = 3;
    model::Command command = base_of(&entry);
    command.verb = model::Verb::get;
    model::CommandResult result;
    for (int attempt = 0; attempt < most_attempts && result.status != model::Status::ok; ++attempt)
        result = client_.carry_out(command);
    if (result.status != model::Status::ok) return model::failure(result.reason);
    PartValues all = settings_;
    for (const model::ValueOutcome& part : result.values)
        all[device::find_named(map_, command.record, part.name).value()] = part.after;
    return all;
}

/// Reads what the values and their guards need.
Result<PartValues> Restore::read_part(const SavedEntry* entry, const SavedValues& values) {
    if (entry != nullptr) return read_entry(*entry);
    device::Points points = backup_.entries.empty() ? device::Points{} : inputs_of_records(map_);
    for (const SavedValue& saved : values) {
        model::add_once(points, saved.point);
        for (const PointIndex input : device::guard_inputs(map_, saved.point, false)) model::add_once(points, input);
    }
    const auto fresh = client_.read(points);
    if (!fresh) return model::failure(fresh.error());
    // Something that cannot be read would look different, and so be written blindly.
    for (const SavedValue& saved : values) {
        if (!fresh->error || !saved.payload || !fresh->words[saved.point].empty()) continue;
        const std::string message =
            fmt::format("{} could not be read: {}; if this device does not have it, remove this line",
                        map_.points[saved.point].name, *fresh->error);
        return model::failure(config::to_text(config::Problem{backup_.file, saved.line, message}));
    }
    settings_ = fresh->values;
    return settings_;
}

Result<> Restore::write() {
    Result<> done = write_part(parts_.front(), false).and_then([this] { return confirm_settings(); });
    const auto has_work = [](const Part& part) { return part.entry != nullptr && !part.pending.empty(); };
    const auto total = static_cast<std::size_t>(std::ranges::count_if(parts_, has_work));
    std::size_t begun = 0;
    for (Part& part : parts_) {
        if (!done || !has_work(part)) continue;
        on_progress_(begun, total, fmt::format("writing entry {} of {}", begun + 1, total));
        ++begun;
        done = write_part(part, true);
    }
    return done.and_then([this] { return write_part(parts_.front(), true); });
}

// The device is read anew before each command: the user may have taken long to answer, and nobody can foretell all
// that a reset or a new unit does.
Result<> Restore::write_part(Part& part, bool writes_last_batches) {
    while (!part.pending.empty()) {
        const auto now = read_part(part.entry, part.pending);
        if (!now) return model::failure(now.error());
        const RestorePlan plan = plan_restore(client_.target().device, base_of(part.entry), part.pending, *now);
        if (!plan.problems.empty()) return model::failure(prefix_of(map_, part.entry) + plan.problems.front().message);
        if (plan.batches.empty()) part.pending.clear();
        if (plan.batches.empty() || (plan.batches.front().is_last && !writes_last_batches)) break;
        if (Result<> done = write_batch(part, plan.batches.front()); !done) return done;
    }
    return {};
}

Result<> Restore::write_batch(Part& part, const RestoreBatch& batch) {
    for (const SavedValue& saved : batch.values)
        expected_safe_values_ += device::is_safe_value(map_.points[saved.point], *saved.payload) ? 1U : 0U;

    model::Command command = command_for(map_, base_of(part.entry), batch.values);
    // The restore was asked for before any other stop, so it must not start anything after one.
    if (batch.is_last) command.most_safe_values_before = expected_safe_values_;
    const model::CommandResult result = client_.carry_out(std::move(command));
    for (const model::ValueOutcome& value : result.values) written_ += value.written ? 1U : 0U;
    if (!model::is_success(result.status))
        return model::failure(
            fmt::format("{}{}: {}", prefix_of(map_, part.entry), to_text(result.status), result.reason));

    std::erase_if(part.pending, [&](const SavedValue& saved) { return has_value_for(batch.values, saved.point); });
    const auto is_disturbed = [&](const Part& other, const SavedValue& saved) {
        const model::Point& point = map_.points[saved.point];
        // An entry disturbs only itself. A point that resets others is written once, or two could reset each other
        // for ever.
        if ((part.entry != nullptr && &other != &part) || point.writing.resets_others) return false;
        // Nothing is started that the user was not shown.
        if (may_start_something(point)) return false;
        return std::ranges::any_of(batch.values, [&](const SavedValue& written) {
            return map_.points[written.point].writing.resets_others ||
                   std::ranges::count(point.depends_on, written.point) > 0;
        });
    };
    for (Part& other : parts_) {
        for (const SavedValue& saved : other.allowed) {
            if (is_disturbed(other, saved) && !has_value_for(other.pending, saved.point))
                other.pending.push_back(saved);
        }
    }
    return {};
}

/// A device may change one setting when another is written, without its map saying so.
Result<> Restore::confirm_settings() {
    const Part& part = parts_.front();
    const auto now = read_part(nullptr, part.allowed);
    if (!now) return model::failure(now.error());
    for (const SavedValue& saved : part.allowed) {
        const model::Point& point = map_.points[saved.point];
        if (!point.writing.verify || has_value_for(part.pending, saved.point) || holds_saved_value(map_, saved, *now))
            continue;
        return model::failure(fmt::format("{} changed to {} during the restore", point.name,
                                          model::printable(model::to_text((*now)[saved.point]))));
    }
    return {};
}

model::Command Restore::base_of(const SavedEntry* entry) const {
    model::Command base{.target = client_.target().device.name};
    if (entry != nullptr) {
        base.record = map_.records[entry->record].name;
        base.values = entry->index;
    }
    return base;
}

}  // namespace rtu2mqtt::commissioning
