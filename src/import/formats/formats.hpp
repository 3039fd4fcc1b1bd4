#pragma once

#include <array>

#include "import/draft.hpp"

namespace rtu2mqtt::importer {

/// Nothing when the file is not in this format.
using FormatResult = std::optional<config::Loaded<MapDraft>>;

FormatResult read_home_assistant(const Source& source);
FormatResult read_csv(const Source& source);

/// They are tried in this order.
constexpr std::array formats{read_home_assistant, read_csv};

}  // namespace rtu2mqtt::importer
