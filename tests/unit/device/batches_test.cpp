#include "bench.hpp"

namespace rtu2mqtt::test {
namespace {

constexpr const char* related_points = R"(
defaults: {table: holding, access: rw}
points:
  top: {address: 0}
  speed: {address: 1, max: top, write_interval: 1s}
  mode: {address: 4, write_if_changed: true, resets_others: true}
  preset: {address: 6, write_if_changed: true}
  decimals: {address: 8}
  level: {address: 10, scale: 10^-decimals}
  low: {address: 30, bit: 0, session: edit}
  high: {address: 30, bit: 1, session: edit}
  window: {address: 40, access: w, internal: true}
sessions:
  edit: {open: [{write: window, value: 1}], commit: [{write: window, value: 2}], abort: [{write: window, value: 3}]}
)";

class RelatedValues : public testing::Test {
protected:
    RelatedValues() {
        slave.reads_holes = true;
        slave.holding[0] = 50;
        bench.run_until([&] { return device.is_online(); });
    }

    FakeSlave slave;
    Bench bench;
    Subject& device = bench.add(slave, map_of(related_points));
};

TEST_F(RelatedValues, ABadValueDoesNotTakeThePlaceOfAGoodOne) {
    bench.set(device, {{"speed", "3"}});
    const Pending& good = bench.submit(device, "speed", "4");
    const Pending& too_high = bench.submit(device, "speed", "51", 10ms);
    EXPECT_EQ(bench.set(device, {{"speed", "banana"}}).status, Status::rejected);
    bench.run_for(5s);
    EXPECT_EQ(good->status, Status::ok);
    EXPECT_EQ(too_high->status, Status::rejected);
    EXPECT_THAT(bench.writes(), ElementsAre("1=3", "1=4"));
}

TEST_F(RelatedValues, AValueDoesNotShareAFrameWithItsLimit) {
    EXPECT_EQ(bench.set(device, {{"speed", "55"}, {"top", "60"}}).status, Status::ok);
    EXPECT_THAT(bench.writes(), ElementsAre("0=60", "1=55"));
}

TEST_F(RelatedValues, WhatTheBatchResetsIsWrittenEvenIfItWasHeld) {
    EXPECT_EQ(bench.set(device, {{"preset", "0"}, {"mode", "0"}}).status, Status::unchanged);
    bench.set(device, {{"preset", "0"}, {"mode", "1"}});
    EXPECT_THAT(bench.writes(), ElementsAre("4=1", "6=0"));
}

TEST_F(RelatedValues, WhatResetsOthersGoesBeforeAnEditSession) {
    bench.set(device, {{"low", "ON"}, {"mode", "1"}, {"preset", "1"}});
    EXPECT_THAT(bench.writes(), ElementsAre("40=3", "4=1", "40=1", "30=1", "40=2", "6=1"));
}

TEST_F(RelatedValues, TwoBitsOfARegisterThatReadsAsItWasSavedAreBothKept) {
    slave.mishap = [&](const Request&) {
        if (slave.holding[40] == 1) slave.holding[30] = 0;
        return Mishap{};
    };
    bench.set(device, {{"low", "ON"}, {"high", "ON"}});
    EXPECT_THAT(bench.writes(), ElementsAre("40=3", "40=1", "30=1", "30=3", "40=2"));
}

TEST_F(RelatedValues, AScaleThatChangesUnderAWriteFailsIt) {
    slave.mishap = [&](const Request& request) {
        if (any_write(request)) slave.holding[8] = 1;
        return Mishap{};
    };
    EXPECT_EQ(bench.set(device, {{"level", "300"}}).reason, "level reads back as 30");
}

}  // namespace
}  // namespace rtu2mqtt::test
