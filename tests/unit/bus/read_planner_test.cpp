#include "bus/read_planner.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <optional>

namespace rtu2mqtt::bus {
namespace {

using model::Duration;

/// Nothing when the runs break a rule, or do not cover every piece once.
std::optional<Duration> cost_of(const std::vector<Run>& runs, const std::vector<Piece>& pieces,
                                const ReadCosts& costs) {
    Duration total{};
    std::size_t next = 0;
    for (const Run& run : runs) {
        const std::uint32_t length = pieces[run.last].end - pieces[run.first].begin;
        if (run.first != next || (length > costs.longest && run.first != run.last)) return std::nullopt;
        for (std::size_t piece = run.first + 1; piece <= run.last; ++piece) {
            if (!pieces[piece].joinable) return std::nullopt;
        }
        total += costs.per_request + costs.per_address * length;
        next = run.last + 1;
    }
    return next == pieces.size() ? std::optional{total} : std::nullopt;
}

Duration cheapest_of_all_ways(const std::vector<Piece>& pieces, const ReadCosts& costs) {
    Duration cheapest = Duration::max();
    for (unsigned cuts = 0; cuts < 1U << (pieces.size() - 1); ++cuts) {
        std::vector<Run> runs{{0, 0}};
        for (std::size_t piece = 1; piece < pieces.size(); ++piece) {
            if ((cuts >> (piece - 1) & 1U) != 0) runs.push_back({piece, piece});
            runs.back().last = piece;
        }
        cheapest = std::min(cheapest, cost_of(runs, pieces, costs).value_or(Duration::max()));
    }
    return cheapest;
}

RC_GTEST_PROP(ReadPlanner, FindsWhatTryingEveryWayFinds, ()) {
    const auto number = [](unsigned low, unsigned high) {
        return *rc::gen::resize(100, rc::gen::inRange(low, high + 1));
    };
    const ReadCosts costs{Duration{number(1, 60)}, Duration{number(1, 4)}, number(1, 60)};
    std::vector<Piece> pieces(number(1, 11));
    std::uint32_t address = 0;
    for (Piece& piece : pieces) {
        piece.begin = address + (number(0, 1) == 0 ? 0 : number(1, 25));
        piece.end = address = piece.begin + number(1, 4);
        piece.joinable = number(0, 5) > 0;
    }
    RC_ASSERT(cost_of(plan_reads(pieces, costs), pieces, costs) == cheapest_of_all_ways(pieces, costs));
}

TEST(ReadPlanner, SpansAGapOnlyWhenThatIsCheaperThanAnotherRequest) {
    const ReadCosts costs{Duration{25}, Duration{2}, 125};
    EXPECT_EQ(plan_reads(std::vector<Piece>{{0, 1}, {13, 14}}, costs), (std::vector<bus::Run>{{0, 1}}));
    EXPECT_EQ(plan_reads(std::vector<Piece>{{0, 1}, {14, 15}}, costs), (std::vector<bus::Run>{{0, 0}, {1, 1}}));
    EXPECT_TRUE(plan_reads({}, costs).empty());
}

}  // namespace
}  // namespace rtu2mqtt::bus
