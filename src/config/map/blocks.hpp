#pragma once

#include <cstdint>
#include <vector>

#include "config/map/placeholders.hpp"
#include "config/map/sources.hpp"

namespace rtu2mqtt::config {

constexpr std::size_t most_points_in_map = 20'000;

/// A point as it is written, with its blocks unrolled and its placeholders filled in.
struct PointDraft {
    Node name{};
    Node own{};
    Node defaults{};
    /// How far its blocks' strides move it.
    std::int64_t shift = 0;
    bool is_broken = false;
};

struct ExpandedBlocks {
    std::vector<PointDraft> points{};
    std::vector<Entry> rules{};
    /// False when a mistake may have kept some points out.
    bool is_complete = true;
};

/// `defaults` are the map's own, already filled in.
ExpandedBlocks expand_blocks(const MapSource& source, const Node& defaults, const Placeholders& placeholders,
                             Report& report);

/// `under` without the point keys that `over` says in another way, such as `address` when it has `register`.
Node without_replaced_keys(const Node& under, const Node& over);

/// The point keys of both, `over` winning.
Node layered(const Node& under, const Node& over);

}  // namespace rtu2mqtt::config
