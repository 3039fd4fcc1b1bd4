#include <array>

#include "bench.hpp"

namespace rtu2mqtt::test {
namespace {

class ShortWaits : public testing::Test {
protected:
    ShortWaits() {
        bench.wire->garbles_overlaps = true;
        for (FakeSlave& slave : slaves) slave.reads_holes = true;
    }

    Subject& add(std::size_t slave, Duration interval, const std::string& more = "") {
        const std::string points = register_points(0, 10, "access: rw");
        return bench.add(slaves.at(slave), map_of("modbus: {timeout: 500ms" + more + "}\npoints:\n" + points),
                         interval);
    }

    /// How long the bridge waits for the reply to the next request of this kind, which never comes.
    Duration wait_for_lost(const std::function<bool(const Request&)>& applies) {
        std::size_t lost = 0;
        slaves[0].mishap = befall({.unheard = true}, [&](const Request& request) {
            if (lost == 0 && applies(request)) lost = bench.wire->frames.size();
            return lost != 0;
        });
        bench.run_until([&] { return lost != 0 && bench.wire->frames.size() > lost; });
        slaves[0].mishap = {};
        return bench.wire->frames[lost - 1].end - bench.wire->frames[lost - 1].start;
    }

    std::array<FakeSlave, 4> slaves;
    Bench bench;
};

TEST_F(ShortWaits, LostRepliesCostAFlatOutLineLittle) {
    std::vector<Subject*> meters;
    int replies = 0;
    for (std::size_t slave = 0; slave < slaves.size(); ++slave) {
        slaves.at(slave).mishap = [&](const Request&) { return Mishap{.reply_lost = ++replies % 50 == 0}; };
        meters.push_back(&add(slave, 0ms));
    }
    bench.run_for(100s);
    // A read of 10 registers is 33 characters, two pauses and the reply delay.
    const double limit = 100 / (4 * (40 / 960.0 + 0.005));
    for (const Subject* meter : meters) {
        EXPECT_GE(static_cast<double>(meter->polls.size()), 0.92 * limit);
        EXPECT_THAT(meter->history.at("r0"), ElementsAre("0"));
    }
}

TEST_F(ShortWaits, SleepingNeighboursHardlyDelayAMeterAndAreFoundSoon) {
    const Subject& meter = add(0, 200ms);
    const std::array sleepers{&add(1, 1s), &add(2, 1s)};
    bench.run_for(10s);
    const std::size_t first = meter.polls.size();
    for (int night = 0; night < 20; ++night) {
        slaves[1].is_on = slaves[2].is_on = false;
        bench.run_for(10s + night * 137ms);
        ASSERT_FALSE(sleepers[0]->is_online() || sleepers[1]->is_online());
        slaves[1].is_on = slaves[2].is_on = true;
        EXPECT_LE(bench.run_until([&] { return sleepers[0]->is_online() && sleepers[1]->is_online(); }), 2s);
        bench.run_for(5s);
    }
    for (std::size_t poll = first; poll < meter.polls.size(); ++poll) {
        ASSERT_LE(meter.polls[poll] - meter.polls[poll - 1], 280ms) << poll;
    }
}

TEST_F(ShortWaits, ADeviceThatComesBackSlowerIsFound) {
    for (const Duration neighbour : std::array<Duration, 2>{0ms, 200ms}) {
        for (Duration delay = 60ms; delay < 490ms; delay += 23ms) {
            std::array<FakeSlave, 2> pair;
            pair[0].reads_holes = pair[1].reads_holes = true;
            Bench line;
            line.wire->garbles_overlaps = true;
            const auto map = map_of("modbus: {timeout: 500ms}\npoints:\n" + register_points(0, 10));
            const Subject& meter = line.add(pair[0], map, neighbour);
            const Subject& slow = line.add(pair[1], map);
            line.run_for(15s);
            pair[1].is_on = false;
            line.run_for(10s);
            pair[1].is_on = true;
            pair[1].reply_delay = delay;
            EXPECT_LE(line.run_until([&] { return slow.is_online(); }), 20s) << seconds(delay);
            line.run_for(30s);
            EXPECT_THAT(slow.history.at("r0"), ElementsAre("0", "None", "0")) << seconds(delay);
            EXPECT_THAT(meter.history.at("r0"), ElementsAre("0")) << seconds(delay);
        }
    }
}

TEST_F(ShortWaits, AReplyWithinTheTimeoutCostsNoValueAndIsWaitedForFromThenOn) {
    const Subject& meter = add(0, 1s);
    bench.run_for(20s);
    slaves[0].mishap = befall({.late = 400ms}, any_request);
    bench.run_for(20s);
    EXPECT_THAT(meter.history.at("r0"), ElementsAre("0"));
    EXPECT_GE(wait_for_lost(any_request), 500ms);
}

TEST_F(ShortWaits, AreOnlyForPollsOfADeviceWithARecord) {
    Subject& meter = add(0, 1s);
    bench.run_for(2s);
    EXPECT_GE(wait_for_lost(any_request), 500ms);
    bench.run_for(20s);
    EXPECT_LE(wait_for_lost(any_request), 100ms);
    bench.run_for(5s);
    bench.submit(meter, "r0", "1");
    EXPECT_GE(wait_for_lost(any_write), 500ms);
}

TEST_F(ShortWaits, AreNotForAMapThatSaysSo) {
    add(0, 1s, ", full_timeout: true");
    bench.run_for(20s);
    EXPECT_GE(wait_for_lost(any_request), 500ms);
}

TEST_F(ShortWaits, NoWriteIsSentWhileAReplyMayStillCome) {
    add(0, 1s);
    Subject& drive = add(1, 1min);
    bench.run_for(20500ms);
    slaves[0].mishap = befall({.late = 200ms}, any_request);
    // It would be on the wire together with that reply.
    const Pending& result = bench.submit(drive, "r0", "1", 700ms);
    bench.run_for(5s);
    EXPECT_EQ(result->status, Status::ok);
    EXPECT_THAT(bench.writes(), ElementsAre("0=1"));
}

TEST_F(ShortWaits, NoWriteIsSentWhileTheReplyToARepeatMayStillCome) {
    add(0, 1s);
    Subject& drive = add(1, 1min);
    bench.run_for(20500ms);
    const TimePoint start = bench.now();
    // The first reply comes while the repeat is waited for, and passes for the reply to that.
    slaves[0].mishap = befall({.late = 90ms}, any_request, 2);
    bench.run_until([&] { return bench.frames_of(1, start).size() == 2; });
    const TimePoint repeated = bench.frames_of(1, start).back().start;
    EXPECT_EQ(bench.set(drive, {{"r0", "1"}}).status, Status::ok);
    EXPECT_GE(bench.frames_of(2, start).front().start - repeated, 500ms);
}

}  // namespace
}  // namespace rtu2mqtt::test
