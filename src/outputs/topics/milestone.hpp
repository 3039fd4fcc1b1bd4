#pragma once

#include <cstdint>

namespace rtu2mqtt::outputs::topics {

/// Whether a count has just reached 1, 10, 100 and so on. Logging only then keeps a lasting loss to a few lines.
inline bool passes_milestone(std::uint64_t before, std::uint64_t after) {
    for (; before > 0; before /= 10) after /= 10;
    return after > 0;
}

}  // namespace rtu2mqtt::outputs::topics
