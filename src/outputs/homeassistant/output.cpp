#include "outputs/homeassistant/output.hpp"

#include <random>

#include "outputs/homeassistant/discovery.hpp"

namespace rtu2mqtt::outputs::homeassistant {
namespace {

class HomeAssistantOutput final : public Output {
public:
    // The delay is random, so that the bridges of a fleet do not all answer a starting Home Assistant at once.
    HomeAssistantOutput(topics::TopicsOutput& topics, const model::BrokerStatistics& statistics)
        : topics_{topics}, discovery_{statistics, std::chrono::milliseconds{200 + std::random_device{}() % 1000}} {
        topics_.change_extensions([&](auto& extensions) { extensions.push_back(&discovery_); });
    }

    void configure(const config::Site& site, const std::shared_ptr<const model::Plant>& /*plant*/) override {
        topics_.change_extensions([&](auto&) { discovery_.configure(site.homeassistant); });
    }

private:
    topics::TopicsOutput& topics_;
    Discovery discovery_;
};

}  // namespace

std::unique_ptr<Output> make_output(topics::TopicsOutput& topics, const model::BrokerStatistics& statistics) {
    return std::make_unique<HomeAssistantOutput>(topics, statistics);
}

}  // namespace rtu2mqtt::outputs::homeassistant
