#pragma once

#include "import/draft.hpp"
#include "import/table/sheet.hpp"

namespace rtu2mqtt::importer {

/// Makes a point of each row. A row whose value is not certain is left out, never guessed.
MapDraft draft_from_sheet(Sheet sheet, const Source& source);

}  // namespace rtu2mqtt::importer
