#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "commissioning/backup/restore_plan.hpp"

namespace rtu2mqtt::commissioning {

/// A value that the device and the backup do not agree on.
struct Difference {
    /// "ramp_1", or "program_step program=3 step=1 duration"
    std::string name;
    /// Both with their units.
    std::string in_device;
    std::string in_backup;
    std::string left_out_because{};
};

struct Comparison {
    std::vector<Difference> to_write{};
    std::vector<Difference> left_out{};
    /// Sentences for the user.
    std::vector<std::string> notes{};
    /// While there is one, nothing may be written.
    config::Problems problems{};
};

/// Each name must be a setting or a record that the backup has, and that the site allows. Without a site file, this
/// makes all settings writable.
Result<> check_restore(Target& target, const Backup& backup, const std::vector<std::string>& included);

/// Brings a device back to a backup. The client must have entered it.
class Restore {
public:
    /// `included` names the points and records that are restored although they are dangerous or a running state.
    Restore(DeviceClient& client, const Backup& backup, std::vector<std::string> included, OnProgress on_progress);

    /// Reads the device, and passes every guard on what it has read.
    Result<Comparison> compare();

    /// Writes what `compare` has found, and what those writes disturb. It stops at the first command that fails.
    Result<> write();

    /// How many values the device has taken.
    [[nodiscard]] std::size_t written() const { return written_; }

private:
    /// The settings, or the fields of one entry.
    struct Part {
        /// Null for the settings.
        const SavedEntry* entry = nullptr;
        /// All that may be restored.
        SavedValues allowed{};
        /// Those of them that are still to be looked at.
        SavedValues pending{};
    };

    Result<std::vector<model::Value>> compare_part(const SavedEntry* entry, model::Values settings, Comparison& found);
    [[nodiscard]] std::string reason_to_leave_out(const SavedEntry* entry, const SavedValue& saved) const;
    Result<std::vector<model::Value>> read_entry(const SavedEntry& entry);
    Result<std::vector<model::Value>> read_part(const SavedEntry* entry, const SavedValues& values);
    Result<> write_part(Part& part, bool writes_last_batches);
    Result<> write_batch(Part& part, const RestoreBatch& batch);
    Result<> confirm_settings();
    [[nodiscard]] model::Command base_of(const SavedEntry* entry) const;

    DeviceClient& client_;
    const model::DeviceMap& map_;
    const Backup& backup_;
    std::vector<std::string> included_;
    OnProgress on_progress_;
    /// The settings first.
    std::vector<Part> parts_;
    /// What the settings were when they were last read.
    std::vector<model::Value> settings_;
    std::size_t written_ = 0;
    /// What the device's count of safe values is, unless someone else has sent one since the writing began.
    std::size_t expected_safe_values_ = 0;
};

}  // namespace rtu2mqtt::commissioning
