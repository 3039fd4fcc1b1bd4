#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "model/time.hpp"

namespace rtu2mqtt::bus {

/// Addresses that must come in one request, `begin` up to but not including `end`.
struct Piece {
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    /// Whether one request may reach from the piece before to this one.
    bool joinable = true;
};

struct ReadCosts {
    model::Duration per_request{};
    model::Duration per_address{};
    /// The most addresses in one request. A piece that is longer gets a request of its own.
    std::uint32_t longest = 0;
};

/// A request for the pieces `first` to `last`, both included.
struct Run {
    std::size_t first = 0;
    std::size_t last = 0;
    bool operator==(const Run&) const = default;
};

/// The requests that read all pieces in the least wire time. Both ends of the pieces must ascend; they may overlap.
std::vector<Run> plan_reads(std::span<const Piece> pieces, const ReadCosts& costs);

}  // namespace rtu2mqtt::bus
