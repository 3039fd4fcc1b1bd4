#include "model/time.hpp"

#include "model/decimal.hpp"

namespace rtu2mqtt::model {

std::string to_text(Duration duration) {
    using namespace std::chrono_literals;
    const auto rounded = std::chrono::round<std::chrono::microseconds>(duration);
    if (std::chrono::abs(rounded) < 1s) return Decimal::scaled(rounded.count(), -3).text() + "ms";
    if (rounded % 1h == 0h) return std::to_string(rounded / 1h) + "h";
    if (rounded % 1min == 0min) return std::to_string(rounded / 1min) + "min";
    return Decimal::scaled(rounded.count(), -6).text() + "s";
}

}  // namespace rtu2mqtt::model
