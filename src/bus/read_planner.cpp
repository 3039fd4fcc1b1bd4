#include "bus/read_planner.hpp"

#include <algorithm>

namespace rtu2mqtt::bus {

std::vector<Run> plan_reads(std::span<const Piece> pieces, const ReadCosts& costs) {
    // best[n] is the cheapest way to read the first n pieces, and where its last request starts.
    struct Way {
        model::Duration cost{};
        std::size_t first = 0;
    };
    std::vector<Way> best(pieces.size() + 1);

    for (std::size_t last = 0; last < pieces.size(); ++last) {
        Way& way = best[last + 1];
        way.cost = model::Duration::max();
        for (std::size_t first = last;; --first) {
            const std::uint32_t length = pieces[last].end - pieces[first].begin;
            if (length > costs.longest && first != last) break;
            const auto cost = best[first].cost + costs.per_request + costs.per_address * length;
            if (cost < way.cost) way = {cost, first};
            if (first == 0 || !pieces[first].joinable) break;
        }
    }

    std::vector<Run> runs;
    for (std::size_t count = pieces.size(); count > 0; count = best[count].first) {
        runs.push_back({best[count].first, count - 1});
    }
    std::ranges::reverse(runs);
    return runs;
}

}  // namespace rtu2mqtt::bus
