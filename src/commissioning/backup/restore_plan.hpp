#pragma once

#include <string>
#include <vector>

#include "commissioning/backup/backup.hpp"

// Which saved values must be written, in which commands, and whether the guards will let them pass. No I/O.
namespace rtu2mqtt::commissioning {

/// The values of one command. The writer orders them so that the limits between them hold.
struct RestoreBatch {
    SavedValues values{};
    /// It starts something or may cut the link, so it comes after the records too.
    bool is_last = false;
};

struct RestorePlan {
    /// In the order of writing: stops, what resets others, units and scales, the rest, starts, and dangerous points.
    std::vector<RestoreBatch> batches{};
    /// What the device is expected to hold afterwards.
    std::vector<model::Value> after{};
    /// Their `file` is empty.
    config::Problems problems{};
};

/// `base` names the device, and has the record and its index if the values are an entry's fields.
RestorePlan plan_restore(const model::DeviceSpec& device, const model::Command& base, SavedValues wanted,
                         model::Values current);

/// The `settings` with the entry that `read` holds, as its registers will read under those settings.
std::vector<model::Value> with_entry_of(const model::DeviceMap& map, const model::Record& record, model::Values read,
                                        model::Values settings);

model::Command command_for(const model::DeviceMap& map, model::Command base, const SavedValues& values);

inline bool may_start_something(const model::Point& point) {
    return point.writing.safe || point.writing.repeat || !point.writing.restore;
}

/// Whether the device has the saved value, in the saved unit.
bool holds_saved_value(const model::DeviceMap& map, const SavedValue& saved, model::Values values);

}  // namespace rtu2mqtt::commissioning
