#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/command.hpp"

namespace rtu2mqtt::commissioning {

/// What became of a `write`.
struct WriteReport {
    model::CommandResult result{};
    bool is_dry_run = false;
    /// By the value's name.
    std::map<std::string, std::string> units{};
    /// What a dry run did send: the writes that opened and closed access, in hexadecimal.
    std::vector<std::string> access_frames{};
    /// Sentences for the user.
    std::vector<std::string> notes{};
};

}  // namespace rtu2mqtt::commissioning
