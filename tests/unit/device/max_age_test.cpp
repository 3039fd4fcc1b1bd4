#include <array>

#include "bench.hpp"

namespace rtu2mqtt::test {
namespace {

class MaxAge : public testing::Test {
protected:
    MaxAge() {
        for (FakeSlave& slave : slaves) slave.reads_holes = true;
    }

    std::array<FakeSlave, 12> slaves;
    Bench bench;
};

TEST_F(MaxAge, FollowsFromTheIntervalAndTheTimeout) {
    Subject& meter = bench.add(
        slaves[0], map_of("modbus: {timeout: 2s}\npoints:\n" + register_points(0, 1) + register_points(9, 1)));
    bench.run_until([&] { return meter.polls.size() == 3; });
    // Its reads all have one length, so the next must wait for four timeouts.
    slaves[0].mishap = befall({.unheard = true}, any_request);
    EXPECT_EQ(bench.run_until([&] { return meter.value("r9") == "None"; }), 2 * 1s + 2 * 2s + 1s);
    bench.run_for(8s);
    EXPECT_THAT(meter.history["r9"], ElementsAre("0", "None", "0"));
}

TEST_F(MaxAge, CanBeSetForADeviceAndForAPoint) {
    const auto map = map_of("modbus: {timeout: 30s}\npoints:\n" + register_points(0, 1) +
                            register_points(1, 1, "max_age: 4s") + register_points(9, 1, "poll: slow"));
    Subject& meter = bench.add(slaves[0], map, 1s, [](model::DeviceSpec& spec) { spec.max_age = 2s; });
    bench.run_until([&] { return meter.polls.size() == 3; });
    slaves[0].reply_delay = 20s;
    EXPECT_EQ(bench.run_until([&] { return meter.value("r0") == "None"; }), 2s);
    EXPECT_EQ(bench.run_until([&] { return meter.value("r1") == "None"; }), 2s);
    EXPECT_EQ(meter.value("r9"), "0");
}

TEST_F(MaxAge, LetsNoValueFlickerOnABusyLine) {
    for (const Duration interval : std::array<Duration, 4>{0ms, 500ms, 1s, 5s}) {
        Bench line;
        std::vector<Subject*> meters;
        for (FakeSlave& slave : slaves) {
            slave.busy_until = {};
            const auto map = map_of("modbus: {timeout: 300ms}\npoints:\n" + register_points(0, 100) +
                                    register_points(200, 100) + register_points(400, 50, "poll: slow"));
            meters.push_back(&line.add(slave, map, meters.size() == 1 ? 1s : interval));
        }
        line.run_for(3min);
        for (Subject* meter : meters) {
            for (const char* point : {"r0", "r299", "r400"}) {
                Texts history = meter->history[point];
                if (history.front() == "None") history.erase(history.begin());
                ASSERT_THAT(history, ElementsAre("0")) << point << " at " << seconds(interval);
            }
        }
    }
}

TEST_F(MaxAge, LetsNoValueFlickerBesideASlowNeighbourButDoesNotHideAStall) {
    Subject& pump = bench.add(slaves[0], map_of("points:\n" + register_points(0, 2)));
    slaves[1].holding[111] = 0x8000;
    slaves[1].holding[1] = 100;
    slaves[1].reply_delay = 4s;
    Subject& analyser = bench.add(slaves[1], shipped_map("h2scan-hy-optima-5330"));
    bench.run_until([&] { return analyser.is_online(); }, 10min);
    const std::pair before{pump.history["r0"], analyser.history["hydrogen"]};
    bench.run_for(30min);
    EXPECT_EQ(std::pair(pump.history["r0"], analyser.history["hydrogen"]), before);
    EXPECT_EQ(std::pair(pump.value("r0"), analyser.value("hydrogen")), std::pair(std::string{"0"}, std::string{"100"}));

    slaves[1].is_on = false;
    bench.run_until([&] { return !analyser.is_online(); }, 5min);
    bench.run_until([&] { return pump.value("r0") == "None"; }, 5min);
}

TEST_F(MaxAge, HasALimitUnderOverloadToo) {
    const auto map = map_of("modbus: {timeout: 5s}\npoints:\n" + register_points(0, 1));
    const Subject& meter = bench.add(slaves[0], map);
    for (std::size_t other = 1; other < slaves.size(); ++other) bench.add(slaves.at(other), map);
    bench.run_for(5s);
    for (FakeSlave& slave : slaves) slave.reply_delay = 4500ms;
    bench.run_until([&] { return meter.value("r0") == "None"; }, 5min);
    EXPECT_NEAR(seconds(bench.now() - meter.polls.back()), 2 * 1 + 2 * 5 + 1 + 30, 0.3);
}

}  // namespace
}  // namespace rtu2mqtt::test
