#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "config/problem.hpp"

// Makes a device map of a register table, or of Home Assistant's `modbus:` configuration.
namespace rtu2mqtt::importer {

/// The flags of `rtu2mqtt import`, which say what a file does not. Each is empty when it was not given.
struct ImportFlags {
    /// The map's `name`.
    std::string name{};

    /// The number that the table gives the first holding register: 0, 1, 40000 or 40001.
    std::optional<int> base{};
    /// 10 or 16, for addresses without a prefix.
    std::optional<int> radix{};
    std::string table{};
    std::string order{};
    /// `point` or `comma`.
    std::string decimal_mark{};
    /// `multiplies` or `divides`.
    std::string gain{};

    /// Which of the devices in Home Assistant's file.
    std::string hub{};
    std::optional<int> address{};
};

struct ImportedMap {
    /// YAML that is sure to load.
    std::string text{};
    std::size_t points = 0;
    /// All that was not carried over, or was assumed.
    config::Problems notes{};
};

struct ImportFailure {
    config::Problems problems{};
    /// The file is fine, but ambiguous: each problem names the flag that settles it.
    bool needs_flags = false;
};

/// `text` is already decoded. `file` names it in messages, and its extension helps to tell its format.
tl::expected<ImportedMap, ImportFailure> import_map(std::string_view text, const std::string& file,
                                                    const ImportFlags& flags = {});

}  // namespace rtu2mqtt::importer
