#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "commissioning/read_points.hpp"

namespace rtu2mqtt::commissioning {

struct RecordQuery {
    std::size_t record = 0;
    /// For each selector: a value, a range, or nothing for all.
    std::vector<std::string> index{};
};

/// `words` are `SELECTOR=VALUE` or `SELECTOR=LOW..HIGH`. The only selector of a record needs no name.
Result<RecordQuery> parse_record_query(const model::DeviceMap& map, const std::string& record,
                                       const std::vector<std::string>& words);

/// The payloads for what is asked of a selector, all within its limits.
Result<std::vector<std::string>> selector_values(const model::Point& selector, const model::Format& format,
                                                 const std::string& asked);

/// Is given one entry of a record, and returns whether to go on.
using OnEntry = std::function<bool(const PointValues&)>;

std::unique_ptr<Job> make_record_read(bus::Line& line, const Target& target, RecordQuery query, OnEntry on_entry,
                                      OnProgress on_progress);

}  // namespace rtu2mqtt::commissioning
