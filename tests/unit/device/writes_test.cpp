#include "bench.hpp"

namespace rtu2mqtt::test {
namespace {

constexpr const char* written_points = R"(
defaults: {table: holding, access: rw}
points:
  run: {address: 0, type: bool, safe: "OFF", write_interval: 2s}
  speed: {address: 1, write_interval: 1s}
  watchdog: {address: 2}
  wide: {address: 4, type: u32}
  alarm: {address: 10, bit: 6}
  mode: {address: 12, write_if_changed: true, resets_others: true}
  preset: {address: 14, poll: slow}
  start: {address: 20, access: w}
  stop: {address: 21, access: w, press: 1, safe: PRESS, cancels: [start]}
  horn: {table: coil, address: 0}
  lamp: {table: coil, address: 1}
records:
  step:
    defaults: {table: holding}
    index: {program: {address: 30, min: 1, max: 30}, step: {address: 31, min: 1, max: 15}}
    fields: {minutes: {address: 32, access: rw, max: 99}, kind: {address: 33, access: r, enum: {0: end, 1: soak}}}
)";

class Writes : public testing::Test {
protected:
    Subject& start(const std::string& modbus = "{}") {
        slave.reads_holes = true;
        Subject& subject = bench.add(slave, map_of("modbus: " + modbus + written_points));
        bench.run_until([&] { return subject.is_online(); });
        return subject;
    }

    [[nodiscard]] std::vector<int> write_functions() const {
        std::vector<int> functions;
        for (const Frame& frame : bench.wire->frames) {
            if (any_write(frame.request)) functions.push_back(static_cast<int>(frame.request.function));
        }
        return functions;
    }

    FakeSlave slave;
    Bench bench;
};

TEST_F(Writes, TheManualsFourRampsShareAFrame) {
    slave.reads_holes = true;
    Subject& drive = bench.add(slave, shipped_map("xylem-hydrovar-hvl"));
    bench.run_until([&] { return drive.is_online(); });
    EXPECT_EQ(bench.set(drive, {{"ramp_4", "100"}, {"ramp_1", "25"}, {"ramp_3", "100"}, {"ramp_2", "25"}}).status,
              Status::ok);
    const auto write = std::ranges::find_if(bench.wire->frames, any_write, &Frame::request);
    EXPECT_EQ(to_hex(write->request), "01 10 00 97 00 04 08 00 19 00 19 00 64 00 64 55 07");
    EXPECT_EQ(bench.writes().size(), 1U);
}

TEST_F(Writes, ADeviceWithOnlySingleWritesGetsWordAfterWordWithNothingBetween) {
    Subject& device = start("{functions: [1, 3, 5, 6]}");
    EXPECT_EQ(bench.set(device, {{"wide", "65538"}, {"horn", "on"}, {"lamp", "ON"}}).status, Status::ok);
    EXPECT_THAT(bench.writes(), ElementsAre("0=1", "1=1", "4=1", "5=2"));
    EXPECT_THAT(write_functions(), ElementsAre(5, 5, 6, 6));
}

TEST_F(Writes, ADeviceWithOnlyMultipleWritesGetsNoOther) {
    Subject& device = start("{functions: [1, 3, 15, 16]}");
    bench.set(device, {{"speed", "1"}, {"alarm", "ON"}, {"horn", "ON"}, {"start", "3"}});
    bench.command(device, {.verb = model::Verb::get, .record = "step", .values = {{"program", "1"}, {"step", "1"}}});
    EXPECT_THAT(write_functions(), ElementsAre(15, 16, 16, 16, 16, 16));
}

TEST_F(Writes, ABitIsWrittenDirectlyAfterAFreshReadAndNotWithoutOne) {
    Subject& device = start();
    slave.holding[10] = 0x0081;
    EXPECT_EQ(bench.set(device, {{"alarm", "ON"}}).status, Status::ok);
    EXPECT_EQ(slave.holding[10], 0x00C1);
    const auto write = std::ranges::find_if(bench.wire->frames, any_write, &Frame::request);
    EXPECT_EQ(describe((write - 1)->request),
              describe(Request{.function = Function::read_holding_registers, .address = 10, .count = 1}));

    slave.mishap = befall({.refused = 4}, any_request);
    EXPECT_EQ(bench.set(device, {{"alarm", "OFF"}}).status, Status::rejected);
    EXPECT_EQ(bench.writes().size(), 1U);
}

TEST_F(Writes, TheSameValueIsWrittenTwiceUnlessTheMapSaysOtherwise) {
    Subject& device = start();
    const Pending& first = bench.submit(device, "watchdog", "1");
    EXPECT_EQ(bench.set(device, {{"watchdog", "1"}}).status, Status::ok);
    EXPECT_EQ(first->status, Status::ok);
    slave.holding[12] = 3;
    EXPECT_EQ(bench.set(device, {{"mode", "3"}}).status, Status::unchanged);
    EXPECT_THAT(bench.writes(), ElementsAre("2=1", "2=1"));
}

TEST_F(Writes, SettingsAreReadAgainAfterAWriteThatResetsThem) {
    Subject& device = start();
    slave.holding[14] = 99;
    bench.set(device, {{"watchdog", "1"}, {"mode", "2"}});
    bench.run_for(1s);
    EXPECT_THAT(bench.writes(), ElementsAre("12=2", "2=1"));
    EXPECT_EQ(device.value("preset"), "99");
}

TEST_F(Writes, WhatStartsSomethingGoesLastInABatch) {
    bench.set(start(), {{"run", "ON"}, {"wide", "5"}});
    EXPECT_THAT(bench.writes(), ElementsAre("4=0,5", "0=1"));
}

TEST_F(Writes, WhatStopsSomethingGoesFirstInABatch) {
    bench.set(start(), {{"mode", "1"}, {"wide", "5"}, {"stop", "PRESS"}});
    EXPECT_THAT(bench.writes(), ElementsAre("21=1", "12=1", "4=0,5"));
}

TEST_F(Writes, AValueThatALostFrameHasTornIsWrittenWhole) {
    Subject& device = start("{functions: [1, 3, 5, 6]}");
    slave.mishap = befall({.reply_lost = true}, any_write);
    EXPECT_EQ(bench.set(device, {{"wide", "65538"}}).status, Status::ok);
    slave.mishap = befall({.unheard = true}, any_write);
    EXPECT_EQ(bench.set(device, {{"wide", "3"}}).status, Status::failed);
    EXPECT_THAT(bench.writes(), ElementsAre("4=1", "4=1", "5=2", "4=0"));
}

TEST_F(Writes, AValueThatIsTornByAFaultOfSomeSecondsIsSetBack) {
    Subject& device = start("{functions: [1, 3, 5, 6]}");
    for (const Mishap& fault : {Mishap{.refused = 6}, Mishap{.unheard = true}}) {
        std::optional<TimePoint> ends;
        slave.mishap = [&](const Request& request) {
            if (!ends && any_write(request) && request.address == 5) ends = bench.now() + 5s;
            return ends && bench.now() < *ends ? fault : Mishap{};
        };
        EXPECT_EQ(bench.set(device, {{"wide", "65538"}}).status, Status::failed);
        EXPECT_EQ(slave.holding[4], 0);
        EXPECT_EQ(slave.holding[5], 0);
        bench.run_for(20s);
    }
    slave.mishap = {};
}

TEST_F(Writes, ATornValueIsSetBackBeforeTheBridgeExits) {
    Subject& device = start("{functions: [1, 3, 5, 6]}");
    const TimePoint busy_until = bench.now() + 5s;
    slave.mishap = [&](const Request& request) {
        const bool is_busy = any_write(request) && bench.writes().size() > 1 && bench.now() < busy_until;
        return is_busy ? Mishap{.refused = 6} : Mishap{};
    };
    const Pending& torn = bench.submit(device, "wide", "65538");
    bench.run_for(300ms);
    ASSERT_EQ(slave.holding[4], 1);
    bench.stop(bus::Shutdown::exit);
    EXPECT_EQ(slave.holding[4], 0);
    EXPECT_THAT(torn->reason, HasSubstr("set back to 0"));
    slave.mishap = {};
}

constexpr const char* points_that_tear = R"(
modbus: {functions: [3, 6]}
defaults: {table: holding}
points:
  wide: {address: 4, type: u32, access: rw}
  view: {address: 4, type: u32, overlaps: true}
  twice: {compute: 2 * wide}
)";

// 65000 is the words 0 and 65000, and 66000 is 1 and 464. Half of each is 130536.
TEST_F(Writes, AHalfWrittenValueIsPublishedOnlyIfItStays) {
    slave.holding = {{4, 0}, {5, 65000}};
    Subject& device = bench.add(slave, map_of(points_that_tear), 100ms);
    bench.run_until([&] { return device.is_online(); });
    const auto is_low_word = [](const Request& request) { return any_write(request) && request.address == 5; };
    slave.mishap = befall({.unheard = true}, is_low_word);
    EXPECT_EQ(bench.set(device, {{"wide", "66000"}}).status, Status::ok);
    bench.run_for(1s);
    EXPECT_THAT(device.history["wide"], ElementsAre("65000", "None", "66000"));
    EXPECT_EQ(device.value("twice"), "132000");

    // The device refuses every write after the first, so the repair fails too.
    slave.mishap = [writes = 0](const Request& request) mutable {
        return any_write(request) && ++writes > 1 ? Mishap{.refused = 4} : Mishap{};
    };
    const Pending& torn = bench.submit(device, "wide", "65000");
    bench.run_for(5s);
    EXPECT_THAT(device.history["view"], Each(testing::AnyOf("65000", "None", "66000")));
    EXPECT_THAT(device.history["twice"], Each(testing::AnyOf("130000", "None", "132000")));
    for (const char* point : {"wide", "view", "twice"}) EXPECT_EQ(device.value(point), "None");
    bench.run_until([&] { return torn.has_value(); });
    EXPECT_EQ(device.value("wide"), "464");
    EXPECT_THAT(torn->reason, HasSubstr("now holds 464"));
    EXPECT_TRUE(torn->values.front().written);
    bench.run_for(1s);
    EXPECT_EQ(device.value("view"), "464");
    EXPECT_EQ(device.value("twice"), "928");
}

TEST_F(Writes, ACheckFindsADeviceThatHasJustFallenSilent) {
    Subject& device = start();
    slave.is_on = false;
    EXPECT_EQ(bench.command(device, {.values = {{"run", "ON"}}, .dry_run = true}).status, Status::rejected);
}

TEST_F(Writes, TheStateShowsWhatTheDeviceHoldsNotWhatWasAsked) {
    Subject& device = start();
    slave.mishap = [&](const Request&) {
        slave.holding[2] = std::min<std::uint16_t>(slave.holding[2], 50);
        return Mishap{};
    };
    const auto result = bench.set(device, {{"watchdog", "70"}});
    EXPECT_EQ(result.status, Status::failed);
    EXPECT_EQ(result.reason, "watchdog reads back as 50");
    EXPECT_THAT(device.history["watchdog"], ElementsAre("0", "50"));
    EXPECT_TRUE(result.values.front().written);
    EXPECT_FALSE(bench.set(device, {{"watchdog", "70"}}).values.front().written) << "this write changes nothing";
}

TEST_F(Writes, AnActionIsSentOnceAndALostReplyLeavesItUnconfirmed) {
    Subject& device = start();
    slave.mishap = befall({.reply_lost = true}, any_write);
    EXPECT_EQ(bench.set(device, {{"start", "3"}}).status, Status::unconfirmed);
    bench.run_for(10s);
    EXPECT_THAT(bench.writes(), ElementsAre("20=3"));
}

TEST_F(Writes, ASettingWhoseReplyIsLostIsSettledByReadingIt) {
    Subject& device = start();
    slave.mishap = befall({.reply_lost = true}, any_write);
    EXPECT_EQ(bench.set(device, {{"watchdog", "1"}, {"preset", "1"}}).status, Status::ok);
    slave.mishap = befall({.unheard = true}, any_write);
    EXPECT_EQ(bench.set(device, {{"watchdog", "2"}}).status, Status::failed);
    slave.mishap = [&](const Request& request) { return Mishap{.reply_lost = !(slave.is_on = !any_write(request))}; };
    EXPECT_EQ(bench.set(device, {{"watchdog", "3"}}).status, Status::unconfirmed);
    EXPECT_THAT(bench.writes(), ElementsAre("2=1", "14=1", "2=2", "2=3"));
}

TEST_F(Writes, ABatchThatFailsMidwaySaysWhatWasWritten) {
    Subject& device = start();
    slave.mishap =
        befall({.refused = 3}, [](const Request& request) { return any_write(request) && request.address == 4; });
    EXPECT_EQ(model::to_json(bench.set(device, {{"watchdog", "1"}, {"wide", "2"}, {"preset", "3"}})),
              R"({"status":"failed","reason":"the device refused wide: exception 03",)"
              R"("values":{"watchdog":1,"wide":0,"preset":0},"written":["watchdog"]})");
}

TEST_F(Writes, ADraggedSliderEndsOnItsLastValue) {
    Subject& device = start();
    std::vector<const Pending*> results;
    for (int value = 1; value <= 50; ++value)
        results.push_back(&bench.submit(device, "speed", std::to_string(value), value * 30ms));
    const Pending& bad = bench.submit(device, "speed", "-1", 1600ms);
    bench.run_for(5s);

    EXPECT_EQ(bench.writes().size(), 3U);
    EXPECT_EQ(slave.holding[1], 50);
    EXPECT_EQ(
        std::ranges::count(results, Status::superseded, [](const Pending* result) { return result->value().status; }),
        47);
    EXPECT_EQ(bad->status, Status::rejected);
}

TEST_F(Writes, TheSafeValueCancelsWhatWaitsAndSkipsTheRateLimit) {
    Subject& device = start();
    bench.set(device, {{"run", "ON"}});
    const Pending& again = bench.submit(device, "run", "ON");
    const Pending& off = bench.submit(device, "run", "off", 100ms);
    EXPECT_LE(bench.run_until([&] { return off.has_value(); }), 300ms);
    bench.run_for(5s);
    EXPECT_EQ(again->status, Status::superseded);
    EXPECT_THAT(bench.writes(), ElementsAre("0=1", "0=0"));
}

TEST_F(Writes, TheSafeValueOvertakesACommandThatHasNotWrittenYet) {
    Subject& device = start();
    slave.mishap = befall({.unheard = true}, any_request, 2);
    bench.run_until([&] { return device.state->statistics().timeouts == 1; });
    const Pending& start = bench.submit(device, "start", "3");
    const Pending& other = bench.submit(device, "watchdog", "1");
    bench.submit(device, "stop", "PRESS", 500ms);
    bench.run_for(10s);
    EXPECT_EQ(start->status, Status::superseded);
    EXPECT_EQ(other->status, Status::ok);
    EXPECT_THAT(bench.writes(), ElementsAre("21=1", "2=1"));
}

TEST_F(Writes, OnlyTheSafeValueIsTriedOnADeviceThoughtOffline) {
    Subject& device = start();
    slave.is_on = false;
    bench.run_until([&] { return !device.is_online(); });
    EXPECT_THAT(bench.set(device, {{"run", "ON"}}).reason, HasSubstr("offline"));
    EXPECT_EQ(bench.set(device, {{"stop", "PRESS"}}).status, Status::unconfirmed);
    slave.is_on = true;
    EXPECT_EQ(bench.set(device, {{"run", "OFF"}}).status, Status::ok);
    EXPECT_THAT(bench.writes(), ElementsAre("21=1", "0=0"));
}

TEST_F(Writes, ACommandExpiresButNotDuringTheFrameInFlight) {
    slave.reply_delay = 11s;
    slave.reads_holes = true;
    Subject& device =
        bench.add(slave, map_of("modbus: {timeout: 12s}\npoints:\n" + register_points(0, 2, "access: rw")), 0ms);
    bench.run_until([&] { return device.is_online(); });
    const std::size_t frames = bench.wire->frames.size();
    bench.run_until([&] { return bench.wire->frames.size() > frames; });
    const Pending& first = bench.submit(device, "r0", "1", 200ms);
    const Pending& second = bench.submit(device, "r1", "1", 300ms);
    bench.run_for(1min);
    EXPECT_EQ(first->status, Status::ok);
    EXPECT_THAT(second->reason, HasSubstr("expired after waiting 10s"));
    EXPECT_THAT(bench.writes(), ElementsAre("0=1"));
}

TEST_F(Writes, AFloodOfActionsIsBoundedAndEachHasAResult) {
    Subject& device = start();
    std::vector<const Pending*> results(500);
    std::ranges::generate(results, [&] { return &bench.submit(device, "start", "1"); });
    bench.run_for(20s);
    EXPECT_EQ(std::ranges::count(results, Status::ok, [](const Pending* result) { return result->value().status; }),
              1 + 64);
    EXPECT_EQ(bench.writes().size(), 1U + 64U);
}

TEST_F(Writes, NoCommandOutlivesTheConnectionOrTheBridge) {
    Subject& device = start();
    bench.set(device, {{"speed", "1"}});
    const Pending& dropped = bench.submit(device, "speed", "2");
    bench.run_for(100ms);
    device.queue->reject_waiting("the broker is gone", "");
    const Pending& stopped = bench.submit(device, "speed", "3");
    bench.run_for(100ms);
    bench.stop(bus::Shutdown::exit);
    EXPECT_EQ(dropped->reason, "the broker is gone");
    EXPECT_EQ(stopped->reason, "the bridge is stopping");
    EXPECT_THAT(bench.writes(), ElementsAre("1=1"));
}

TEST_F(Writes, ARecordIsSelectedThenReadOrWritten) {
    Subject& device = start();
    slave.holding[32] = 45;
    slave.holding[33] = 1;
    EXPECT_EQ(
        model::to_json(bench.command(
            device, {.verb = model::Verb::get, .record = "step", .values = {{"step", "2"}, {"program", "7"}}})),
        R"({"status":"ok","reason":"","record":"step","values":{"step":2,"program":7,"minutes":45,"kind":"soak"}})");
    EXPECT_EQ(
        bench.command(device, {.record = "step", .values = {{"program", "1"}, {"step", "3"}, {"minutes", "9"}}}).status,
        Status::ok);
    for (const auto& values :
         std::vector<std::vector<model::Assignment>>{{{"program", "31"}, {"step", "1"}, {"minutes", "9"}},
                                                     {{"program", "1"}, {"minutes", "9"}},
                                                     {{"program", "1"}, {"step", "1"}, {"minutes", "100"}},
                                                     {{"program", "1"}, {"step", "1"}, {"kind", "end"}}}) {
        EXPECT_EQ(bench.command(device, {.record = "step", .values = values}).status, Status::rejected);
    }
    EXPECT_THAT(bench.writes(), ElementsAre("30=7", "31=2", "30=1", "31=3", "32=9"));
}

TEST_F(Writes, ARecordWhoseSelectorMovedIsNeitherReportedNorWritten) {
    Subject& device = start();
    slave.mishap = [&](const Request&) {
        slave.holding[30] = 5;
        return Mishap{};
    };
    const auto result = bench.command(
        device, {.verb = model::Verb::get, .record = "step", .values = {{"program", "1"}, {"step", "1"}}});
    EXPECT_EQ(result.status, Status::failed);
    EXPECT_EQ(result.values.size(), 2U);
    EXPECT_EQ(
        bench.command(device, {.record = "step", .values = {{"program", "1"}, {"step", "1"}, {"minutes", "9"}}}).status,
        Status::failed);
    EXPECT_THAT(bench.writes(), Not(Contains("32=9")));
}

TEST_F(Writes, APausedDeviceIsLeftAloneAndResumesByItself) {
    Subject& device = start();
    EXPECT_EQ(bench.set(device, {{"polling", "OFF"}}).status, Status::ok);
    const TimePoint resumes = bench.now() + 10min;
    EXPECT_EQ(device.value("speed"), "None");
    EXPECT_THAT(bench.set(device, {{"speed", "1"}}).reason, HasSubstr("paused"));
    EXPECT_EQ(bench.set(device, {{"run", "OFF"}}).status, Status::ok);
    EXPECT_EQ(device.value("run"), "None");

    const TimePoint paused = bench.now();
    bench.run_for(resumes - 1s - paused);
    EXPECT_THAT(bench.frames_of(1, paused), IsEmpty());
    bench.run_for(3s);
    EXPECT_THAT(device.history["polling"], ElementsAre("ON", "OFF", "ON"));
    EXPECT_EQ(device.value("preset"), "0");
}

TEST_F(Writes, NoCommandOvertakesOneThatIsHeldBack) {
    Subject& device = start();
    bench.set(device, {{"speed", "9"}});
    bench.submit(device, "speed", "2");
    bench.submit(device, "watchdog", "1", 10ms);
    bench.submit(device, "run", "ON", 20ms);
    bench.run_for(5s);
    EXPECT_THAT(bench.writes(), ElementsAre("1=9", "1=2", "2=1", "0=1"));
}

TEST_F(Writes, AValueThatAStartIsWaitingForIsNotSuperseded) {
    Subject& device = start();
    bench.set(device, {{"speed", "9"}});
    bench.submit(device, "speed", "5");
    bench.submit(device, "start", "3", 10ms);
    bench.submit(device, "speed", "7", 20ms);
    bench.run_for(5s);
    EXPECT_THAT(bench.writes(), ElementsAre("1=9", "1=5", "20=3", "1=7"));
}

TEST_F(Writes, NothingIsStartedWithASettingThatWasNotTaken) {
    Subject& device = start();
    slave.mishap = [&](const Request&) {
        slave.holding[2] = 0;
        return Mishap{};
    };
    EXPECT_EQ(bench.set(device, {{"watchdog", "5"}, {"start", "3"}}).reason, "watchdog reads back as 0");
    EXPECT_THAT(bench.writes(), ElementsAre("2=5"));
}

TEST_F(Writes, AnActionThatTheDeviceIsStillWorkingOnHasNotFailed) {
    Subject& device = start();
    slave.mishap = befall({.refused = 5}, any_write);
    EXPECT_EQ(bench.set(device, {{"start", "3"}}).status, Status::unconfirmed);
}

TEST_F(Writes, AnOldReadingIsNeverTakenForTheReadBack) {
    Subject& device = start();
    slave.mishap = [&](const Request& request) {
        if (slave.holding[14] == 0) return Mishap{};
        return request.address == 12 ? Mishap{.refused = 6} : Mishap{.unheard = true};
    };
    EXPECT_EQ(bench.set(device, {{"mode", "0"}, {"preset", "1"}}).status, Status::unconfirmed);
}

TEST_F(Writes, ASettingThatCouldNotBeReadBackIsReadAgainSoon) {
    Subject& device = start();
    slave.mishap =
        befall({.refused = 6}, [](const Request& read) { return !any_write(read) && read.address == 14; }, 100);
    EXPECT_EQ(bench.set(device, {{"preset", "1"}}).status, Status::unconfirmed);
    slave.mishap = {};
    bench.run_for(1s);
    EXPECT_THAT(device.history["preset"], ElementsAre("0", "None", "1"));
}

TEST_F(Writes, ARecordsCommandThatSentNothingIsRejected) {
    Subject& device = start();
    slave.is_on = false;
    bench.run_until([&] { return device.state->statistics().timeouts == 1; });
    const auto result = bench.command(
        device, {.verb = model::Verb::get, .record = "step", .values = {{"program", "1"}, {"step", "1"}}});
    EXPECT_EQ(result.status, Status::rejected) << result.reason;
}

}  // namespace
}  // namespace rtu2mqtt::test
