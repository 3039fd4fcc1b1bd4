#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/value.hpp"

namespace rtu2mqtt::model {

enum class Verb : std::uint8_t { set, get };

/// A value as it was asked for. A JSON number keeps its digits; `true` and `false` are `ON` and `OFF`.
struct Assignment {
    std::string name;
    std::string payload;
    /// Set when this value alone is unfit. The command is then rejected, except for its safe values.
    std::optional<std::string> defect{};
    bool operator==(const Assignment&) const = default;
};

/// Where a command came from. Its result carries the same.
struct Sender {
    /// The output that received it, such as `sparkplug`. Empty for the plain topics.
    std::string output{};
    /// Where an MQTT 5 client wants a copy of the result, and the bytes by which it will recognise that.
    std::string response_topic{};
    std::string correlation_data{};
};

/// A request from outside, parsed but not yet judged.
struct Command {
    /// A device or a group.
    std::string target{};
    Verb verb = Verb::set;
    /// Empty unless it is for a record. `values` then has its index too; a bare index has no name.
    std::string record{};
    std::vector<Assignment> values{};
    /// The sender's `id` as JSON, to be given back as it came.
    std::optional<std::string> id{};
    /// Set when the message itself is unfit (retained, too large, malformed), so that it gets a result like any other.
    std::optional<std::string> defect{};

    /// Pass every guard, then stop short of writing.
    bool dry_run = false;
    /// A value may come together with its unit or scale if one save brings both. It is then meant in the new one.
    bool is_in_new_units = false;
    /// It is rejected if, when its turn comes, the device has been sent more safe values than this in all.
    std::optional<std::size_t> most_safe_values_before{};
    Sender sender{};
    /// For several entries of a record: what each has of its own. `values` then holds what they share.
    std::vector<std::vector<Assignment>> entries{};
};

enum class Status : std::uint8_t { ok, unchanged, rejected, superseded, failed, unconfirmed };

std::string_view to_text(Status status);

inline bool is_success(Status status) { return status == Status::ok || status == Status::unchanged; }

/// What became of one value of a command. A secret's values are the text `***`.
struct ValueOutcome {
    std::string name{};
    Value before{};
    /// After rounding, once the guards have got that far.
    Value wanted{};
    /// What the device holds now, where that was read.
    Value after{};
    /// Whether the device is known to have taken it.
    bool written = false;
};

struct NamedValue {
    std::string name{};
    Value value{};
    bool operator==(const NamedValue&) const = default;
};

/// One entry of a record, as it was read.
struct RecordEntry {
    /// The selectors, then the fields.
    std::vector<NamedValue> parts{};
    bool is_empty = false;
};

struct CommandResult {
    std::string target{};
    Verb verb = Verb::set;
    std::string record{};
    std::optional<std::string> id{};
    Status status = Status::rejected;
    std::string reason{};
    std::vector<ValueOutcome> values{};
    /// For a dry run, the writes that would be sent, in hexadecimal.
    std::vector<std::string> frames{};
    Sender sender{};
    /// Set when several entries of a record were to be read.
    std::optional<std::vector<RecordEntry>> entries{};
};

/// How far the reading of a range of entries has come.
struct DownloadProgress {
    std::string target{};
    std::string record{};
    std::optional<std::string> id{};
    std::size_t done = 0;
    std::size_t total = 0;
};

/// The payload of `DEVICE/result`: `status`, `reason`, `id`, `record`, `values`, `entries`, and `written` when some may
/// not be.
std::string to_json(const CommandResult& result);

/// The payload of `DEVICE/RECORD/progress`.
std::string to_json(const DownloadProgress& progress);

}  // namespace rtu2mqtt::model
