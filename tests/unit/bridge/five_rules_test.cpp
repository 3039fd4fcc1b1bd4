#include <gtest/gtest.h>

#include <cstdlib>

#include "scenario.hpp"
#include "support/captured_log.hpp"

namespace rtu2mqtt::test {
namespace {

std::uint32_t number_from(const char* variable, std::uint32_t otherwise) {
    const char* text = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): there is one thread
    return text == nullptr ? otherwise : static_cast<std::uint32_t>(std::stoul(text));
}

TEST(FiveRules, HoldInRandomSequences) {
    const CapturedLog log;
    spdlog::set_level(spdlog::level::off);
    const std::uint32_t first = number_from("RTU2MQTT_FIRST_SEED", 1);
    const std::uint32_t count = number_from("RTU2MQTT_SEQUENCES", 3000);
    int failures = 0;
    for (std::uint32_t seed = first; seed < first + count && failures < 5; ++seed) {
        const Scenario scenario = random_scenario(seed);
        if (!play(scenario)) continue;
        ++failures;
        ADD_FAILURE() << "seed " << seed << ", made shorter:\n" << play(shrink(scenario), true).value().transcript;
    }
    spdlog::set_level(spdlog::level::info);
}

}  // namespace
}  // namespace rtu2mqtt::test
