// Devices that show a new value late, or let it lapse.
#include "bench.hpp"

namespace rtu2mqtt::test {
namespace {

/// It takes a write at once, and its reads show it after `lag`.
struct LaggingSlave : FakeSlave {
    LaggingSlave() { reads_holes = true; }

    Outcome serve(const Request& request, TimePoint now) override {
        for (; !unseen.empty() && unseen.front().first + lag <= now; unseen.pop_front()) {
            static_cast<void>(FakeSlave::serve(unseen.front().second, now));
        }
        if (!is_write(request.function)) return FakeSlave::serve(request, now);
        if (++writes != dropped_write) unseen.emplace_back(now, request);
        return modbus::Reply{};
    }

    Duration lag = 1s;
    /// This write, counted from 1, is acknowledged and has no effect.
    int dropped_write = 0;
    int writes = 0;
    std::deque<std::pair<TimePoint, Request>> unseen;
};

constexpr const char* lagging_points = R"(
defaults: {table: holding, access: rw, poll: slow}
points:
  level: {address: 9, access: r, poll: measurement}
  inlet: {address: 0, bit: 0, safe: "OFF"}
  outlet: {address: 0, bit: 1, safe: "OFF"}
  lamp: {address: 0, bit: 2}
  mode: {address: 1, write_if_changed: true, settle: 45s}
  quick: {address: 2, settle: 0s}
  valve: {address: 4, settle: 10s, safe: 0}
  limit: {address: 6, repeat: {every: 2s, for: 9s}, max: 32, refuse_when: {level > 0: it is too hot}}
)";

class LateValue : public testing::Test {
protected:
    LateValue() {
        bench.run_until([this] { return device.is_online(); });
        bench.run_for(2s);
    }

    /// The device takes the value, and is silent for long enough that the command ends before the value shows.
    void leave_unsettled(const std::string& point, const std::string& payload) {
        slave.mishap = befall({.unheard = true}, [this](const Request&) { return slave.writes > 0; }, 1000);
        EXPECT_EQ(bench.set(device, {{point, payload}}).status, Status::unconfirmed);
        slave.mishap = {};
    }

    LaggingSlave slave;
    Bench bench;
    Subject& device = bench.add(slave, map_of(lagging_points), 200ms);
};

TEST_F(LateValue, IsReadBackUntilItShowsWhilePollsGoOn) {
    const std::size_t polls = device.polls.size();
    EXPECT_EQ(bench.set(device, {{"lamp", "ON"}}).status, Status::ok);
    EXPECT_EQ(device.value("lamp"), "ON");
    EXPECT_GE(device.polls.size() - polls, 5U);
    EXPECT_THAT(bench.writes(), ElementsAre("0=4"));
}

TEST_F(LateValue, FailsWhenItsTimeIsUp) {
    slave.lag = 3s;
    const TimePoint asked = bench.now();
    EXPECT_EQ(bench.set(device, {{"lamp", "ON"}}).reason, "lamp reads back as OFF");
    EXPECT_NEAR(seconds(bench.now() - asked), 2.1, 0.1);
    EXPECT_EQ(bench.set(device, {{"quick", "1"}}).status, Status::failed);
    EXPECT_NEAR(seconds(bench.now() - asked), 2.15, 0.15);
    EXPECT_EQ(bench.set(device, {{"valve", "1"}}).status, Status::ok);
}

TEST_F(LateValue, IsNotUndoneByTheNextBitOfACommandOrOfABatch) {
    bench.submit(device, "lamp", "ON");
    EXPECT_EQ(bench.set(device, {{"inlet", "ON"}, {"outlet", "ON"}}).status, Status::ok);
    EXPECT_THAT(bench.writes(), ElementsAre("0=4", "0=5", "0=7"));
}

TEST_F(LateValue, IsWrittenAlongByAStopWhichDoesNotWait) {
    slave.holding[0] = 3;
    const Pending& lamp = bench.submit(device, "lamp", "ON");
    const Pending& inlet = bench.submit(device, "inlet", "OFF", 200ms);
    const Pending& outlet = bench.submit(device, "outlet", "OFF", 300ms);
    bench.run_for(450ms);
    EXPECT_EQ(bench.writes().back(), "0=4");
    bench.run_for(5s);
    const Texts writes = bench.writes();
    EXPECT_THAT(Texts(std::ranges::find(writes, "0=4"), writes.end()), Each("0=4"));
    for (const Pending* each : {&lamp, &inlet, &outlet}) EXPECT_EQ(each->value().status, Status::ok);
}

// The stop reads back as OFF at once, and the device then shows ON for a while.
TEST_F(LateValue, ThatAStopHasUndoneIsNotBroughtBackByTheNextBit) {
    bench.submit(device, "inlet", "ON");
    bench.submit(device, "inlet", "OFF", 700ms);
    const Pending& lamp = bench.submit(device, "lamp", "ON", 1200ms);
    bench.run_for(6s);
    EXPECT_EQ(lamp->status, Status::ok);
    Texts writes = bench.writes();
    writes.erase(std::ranges::unique(writes).begin(), writes.end());
    EXPECT_THAT(writes, ElementsAre("0=1", "0=0", "0=4"));
}

TEST_F(LateValue, ThatShowsAfterADroppedStopIsStoppedAgain) {
    slave.dropped_write = 2;
    bench.submit(device, "inlet", "ON");
    const Pending& stop = bench.submit(device, "inlet", "OFF", 200ms);
    bench.run_for(300ms);
    EXPECT_THAT(bench.writes(), ElementsAre("0=1", "0=0"));
    EXPECT_FALSE(stop);
    bench.run_for(10s);
    EXPECT_EQ(stop.value().status, Status::ok);
    EXPECT_EQ(slave.holding[0], 0);
}

TEST_F(LateValue, ThatShowsAfterRefusedStopsIsStoppedAgain) {
    bench.submit(device, "inlet", "ON");
    bench.run_for(100ms);
    slave.mishap = befall({.refused = 4}, any_write, 2);
    EXPECT_EQ(bench.set(device, {{"inlet", "OFF"}}).status, Status::ok);
    bench.run_for(5s);
    EXPECT_EQ(slave.holding[0], 0);
}

TEST_F(LateValue, ThatHasShownDoesNotSlowTheStop) {
    slave.lag = {};
    bench.set(device, {{"inlet", "ON"}});
    const TimePoint asked = bench.now();
    EXPECT_EQ(bench.set(device, {{"inlet", "OFF"}}).status, Status::ok);
    EXPECT_LT(bench.now() - asked, 200ms);
}

TEST_F(LateValue, KeepsTheOldValueFromPassingAsUnchangedOrAsReadBack) {
    slave.lag = 40s;
    slave.dropped_write = 2;
    leave_unsettled("mode", "1");
    bench.run_for(15s);
    EXPECT_EQ(bench.set(device, {{"mode", "0"}}).reason, "mode reads back as 1");
}

TEST_F(LateValue, IsStillWaitedForAfterAReloadThatChangesTheMap) {
    slave.lag = 40s;
    leave_unsettled("mode", "1");

    // The next line has the same queue, and sees the register as two bits.
    Bench next;
    next.run_for(bench.now() - next.now());
    Subject& reloaded = next.add(
        slave, map_of("points: {high: {table: holding, access: rw, address: 1, bit: 1}}"), 200ms,
        [](model::DeviceSpec& spec) { spec.command_expiry = 1min; }, device.queue);
    next.run_until([&] { return reloaded.is_online(); });
    next.set(reloaded, {{"high", "ON"}});
    EXPECT_THAT(next.writes(), ElementsAre("1=3"));
}

TEST(StopOfAnEarlierProcess, IsNotUndoneByTheNextBit) {
    LaggingSlave slave;
    Bench bench;
    slave.holding[0] = 1;
    slave.serve({.function = Function::write_register, .address = 0, .count = 1, .values = {0}}, bench.now());
    Subject& device =
        bench.add(slave, map_of(lagging_points), 200ms, [](model::DeviceSpec& spec) { spec.command_expiry = 1s; });
    bench.run_until([&] { return device.is_online(); });
    EXPECT_EQ(bench.set(device, {{"lamp", "ON"}}).status, Status::ok);
    EXPECT_THAT(bench.writes(), ElementsAre("0=4"));
}

TEST_F(LateValue, ThatMayNotHaveArrivedIsNotStartedByAStop) {
    slave.holding[0] = 2;
    slave.mishap = befall({.unheard = true}, any_write);
    bench.submit(device, "inlet", "ON");
    bench.submit(device, "outlet", "OFF", 500ms);
    bench.run_for(10s);
    EXPECT_EQ(slave.holding[0], 0);
}

TEST_F(LateValue, ThatIsSafeIsGivenItsTimeAfterTheLastTry) {
    slave.holding[4] = 1;
    slave.lag = 8s;
    EXPECT_EQ(bench.set(device, {{"valve", "0"}}).status, Status::ok);
    EXPECT_EQ(bench.writes().size(), 5U);
}

TEST_F(LateValue, IsUnconfirmedWhenTheBridgeStopsBeforeItShows) {
    slave.lag = 8s;
    const Pending& valve = bench.submit(device, "valve", "1");
    bench.run_for(500ms);
    EXPECT_LE(bench.stop(bus::Shutdown::exit), 3s);
    EXPECT_EQ(valve->status, Status::unconfirmed);
}

// Each whole value has two equal words, so any other number is a mix of two of them.
TEST(LateValueOfTwoRegisters, IsNeverPublishedMixedWhileAStopReplacesIt) {
    for (Duration stop_after = 0ms; stop_after < 1500ms; stop_after += 50ms) {
        LaggingSlave slave;
        slave.lag = 600ms;
        slave.dropped_write = 2;
        slave.holding = {{0, 1}, {1, 1}, {2, 0}};
        Bench bench;
        Subject& device = bench.add(slave, map_of(R"(
modbus: {functions: [3, 6]}
defaults: {table: holding}
points: {flow: {address: 0, type: u32, access: rw, safe: 0}, level: {address: 2}})"),
                                    100ms);
        bench.run_for(3s);
        bench.submit(device, "flow", "131074");
        bench.run_until([&] { return slave.writes == 2; });
        bench.run_for(stop_after);
        EXPECT_EQ(bench.set(device, {{"flow", "0"}}).status, Status::ok);
        EXPECT_THAT(device.history["flow"], Each(testing::AnyOf("65537", "131074", "0", "None")));
        EXPECT_EQ(device.value("flow"), "0");
    }
}

/// Register 0 selects, late, which entry register 5 shows. Entry N holds 100 * N at first.
struct LateToSelect : LaggingSlave {
    Outcome serve(const Request& request, TimePoint now) override {
        const bool is_field = request.address == 5;
        if (!is_field) return LaggingSlave::serve(request, now);
        static_cast<void>(LaggingSlave::serve({.function = Function::read_holding_registers, .count = 1}, now));
        std::uint16_t& entry = entries.try_emplace(holding[0], 100 * holding[0]).first->second;
        if (is_write(request.function)) entry = request.values.front();
        holding[5] = entry;
        return FakeSlave::serve(request, now);  // NOLINT(bugprone-parent-virtual-call): a field has no lag
    }

    std::map<unsigned, std::uint16_t> entries;
};

class LateSelector : public testing::Test {
protected:
    LateSelector() {
        slave.holding[0] = 1;
        bench.run_for(3s);
    }

    static model::Command get(const char* record, const char* step) {
        return {.verb = model::Verb::get, .record = record, .values = {{"step", step}}};
    }

    LateToSelect slave;
    Bench bench;
    Subject& device = bench.add(slave, map_of(R"(
points: {run: {table: holding, address: 9, access: rw, safe: 0}, level: {table: holding, address: 10}}
records:
  slow:
    defaults: {table: holding}
    index: {step: {address: 0, min: 1, max: 9, settle: 2s}}
    fields: {heat: {address: 5, access: rw}}
  quick:
    defaults: {table: holding}
    index: {step: {address: 20, min: 1, max: 9}}
    fields: {time: {address: 21}}
)"));
};

TEST_F(LateSelector, IsWaitedForIfItsMapSaysSo) {
    EXPECT_EQ(model::to_text(bench.command(device, get("slow", "4")).values.back().after), "400");
    EXPECT_THAT(bench.command(device, get("quick", "4")).reason, HasSubstr("give the selector `settle`"));
}

TEST_F(LateSelector, GivesNoOtherEntryWhenAStopEndsTheWait) {
    unsigned step = 1;
    for (Duration stop_after = 700ms; stop_after < 1200ms; stop_after += 10ms) {
        step = step % 9 + 1;
        bench.submit(device, "run", "0", stop_after);
        const auto result = bench.command(device, get("slow", std::to_string(step).c_str()));
        const std::string heat = result.status == Status::ok ? model::to_text(result.values.back().after) : "";
        EXPECT_THAT(heat, testing::AnyOf("", std::to_string(100 * step)));
        bench.run_for(5s);
    }
}

TEST_F(LateSelector, ThatIsStillOnItsWayDoesNotDivertTheNextWrite) {
    for (slave.lag = 100ms; slave.lag < 1900ms; slave.lag += 25ms) {
        slave.entries = {{1, 100}, {2, 200}};
        slave.mishap = befall({.reply_lost = true}, any_write);
        EXPECT_NE(bench.command(device, {.record = "slow", .values = {{"step", "2"}, {"heat", "222"}}}).status,
                  Status::ok);
        EXPECT_EQ(bench.command(device, {.record = "slow", .values = {{"step", "1"}, {"heat", "111"}}}).status,
                  Status::ok);
        EXPECT_EQ(slave.entries, (std::map<unsigned, std::uint16_t>{{1, 111}, {2, 200}}));
        bench.run_for(5s);
    }
}

/// It takes 0 at once, and any other value a second later.
struct SlowToStart : LaggingSlave {
    Outcome serve(const Request& request, TimePoint now) override {
        if (!is_write(request.function)) return LaggingSlave::serve(request, now);
        const bool is_quick = (request.values.front() & ~quick_bits) == 0;
        holding[request.address] |= static_cast<std::uint16_t>(request.values.front() & quick_bits);
        return is_quick ? at_once(request, now) : LaggingSlave::serve(request, now);
    }

    /// These bits are set at once too.
    std::uint16_t quick_bits = 0;

    Outcome at_once(const Request& request, TimePoint now) {
        return FakeSlave::serve(request, now);  // NOLINT(bugprone-parent-virtual-call): this skips the lag
    }
};

class StopAfterAValueThatWasHeld : public testing::Test {
protected:
    StopAfterAValueThatWasHeld() {
        bench.run_until([this] { return device.is_online(); });
        bench.run_for(4s);
    }

    void expect_that_it_lasts(const std::string& point, const std::string& safe, unsigned address) {
        EXPECT_EQ(bench.set(device, {{point, safe}}).status, Status::ok);
        bench.run_for(5s);
        EXPECT_EQ(slave.holding[address], 0);
    }

    SlowToStart slave;
    Bench bench;
    Subject& device = bench.add(slave, map_of(R"(
defaults: {table: holding, access: rw, poll: slow}
points:
  level: {address: 9, access: r, poll: measurement}
  limit: {address: 0, safe: 0, settle: 3s, repeat: {every: 2s, for: 60s}}
  run: {address: 1, type: bool, safe: "OFF"}
  pump: {address: 2, bit: 0, safe: "OFF"}
  lamp: {address: 2, bit: 1}
)"));
};

TEST_F(StopAfterAValueThatWasHeld, OutlastsARepeat) {
    bench.set(device, {{"limit", "16"}});
    bench.run_until([this] { return bench.writes().size() == 2; });
    bench.run_for(200ms);
    expect_that_it_lasts("limit", "0", 0);
    EXPECT_THAT(bench.writes(), ElementsAre("0=16", "0=16", "0=0", "0=0"));
}

TEST_F(StopAfterAValueThatWasHeld, OutlastsASecondStart) {
    bench.set(device, {{"run", "ON"}});
    bench.set(device, {{"run", "ON"}});
    expect_that_it_lasts("run", "OFF", 1);
}

TEST_F(StopAfterAValueThatWasHeld, OutlastsAStartOfWhatWasStartedAtThePanel) {
    slave.holding[1] = slave.holding[2] = 1;
    bench.set(device, {{"run", "ON"}});
    expect_that_it_lasts("run", "OFF", 1);
    slave.holding[2] = 1;
    bench.set(device, {{"pump", "ON"}});
    expect_that_it_lasts("pump", "OFF", 2);
}

TEST_F(StopAfterAValueThatWasHeld, OutlastsAStartThatWasWrittenBackWithAnotherBit) {
    bench.set(device, {{"pump", "ON"}});
    bench.set(device, {{"lamp", "OFF"}});
    expect_that_it_lasts("pump", "OFF", 2);
}

TEST_F(StopAfterAValueThatWasHeld, OutlastsAStartThatWasWrittenBackWithABitThatShowedAtOnce) {
    slave.quick_bits = 2;
    slave.holding[2] = 1;
    EXPECT_EQ(bench.set(device, {{"lamp", "ON"}}).status, Status::ok);
    EXPECT_EQ(bench.set(device, {{"pump", "OFF"}}).status, Status::ok);
    bench.run_for(5s);
    EXPECT_EQ(slave.holding[2], 2);
    EXPECT_THAT(bench.writes(), ElementsAre("2=3", "2=2", "2=2"));
}

class RepeatedValue : public LateValue {
protected:
    RepeatedValue() {
        slave.lag = {};
        EXPECT_EQ(bench.set(device, {{"limit", "16"}}).status, Status::ok);
    }

    std::ptrdiff_t writes_after(Duration time, const char* write = "6=16") {
        bench.run_for(time);
        return std::ranges::count(bench.writes(), write);
    }
};

TEST_F(RepeatedValue, EndsAtItsTime) {
    EXPECT_EQ(writes_after(5s), 3);
    EXPECT_EQ(writes_after(1min), 5);
    EXPECT_THAT(device.ended_repeats, IsEmpty());
}

TEST_F(RepeatedValue, GivesWayToANewerValueButNotToOneThatIsRejectedOrOnlyTried) {
    EXPECT_EQ(bench.set(device, {{"limit", "33"}}).status, Status::rejected);
    EXPECT_EQ(bench.command(device, {.values = {{"limit", "7"}}, .dry_run = true}).status, Status::ok);
    EXPECT_EQ(writes_after(3s), 2);
    bench.set(device, {{"limit", "8"}});
    EXPECT_EQ(writes_after(1min), 2);
    EXPECT_EQ(writes_after(0s, "6=8"), 5);
    EXPECT_EQ(writes_after(0s, "6=7"), 0);
}

TEST_F(RepeatedValue, EndsOnAStop) {
    bench.set(device, {{"inlet", "OFF"}});
    EXPECT_EQ(writes_after(1min), 1);
}

TEST_F(RepeatedValue, EndsForGoodWhenAGuardFailsOnce) {
    slave.holding[9] = 1;
    bench.run_for(3s);
    slave.holding[9] = 0;
    EXPECT_EQ(writes_after(1min), 1);
    EXPECT_THAT(device.ended_repeats,
                ElementsAre(R"({"status":"rejected","reason":"limit is no longer repeated: limit: it is too hot",)"
                            R"("values":{"limit":16}})"));
}

TEST_F(RepeatedValue, OutlastsOneRefusalButNotTwoInARow) {
    slave.mishap = befall({.refused = 6}, any_write);
    EXPECT_EQ(writes_after(4500ms), 3);
    slave.mishap = befall({.refused = 6}, any_write, 2);
    bench.run_for(2s);
    EXPECT_THAT(device.ended_repeats, IsEmpty());
    bench.run_for(2s);
    EXPECT_THAT(device.ended_repeats, ElementsAre(HasSubstr("no longer repeated: the device refused limit")));
}

TEST_F(RepeatedValue, DoesNotResumeWhenItsDeviceReturns) {
    slave.is_on = false;
    bench.run_until([this] { return !device.is_online(); });
    const auto sent = writes_after(0s);
    slave.is_on = true;
    EXPECT_EQ(writes_after(1min), sent);
    EXPECT_THAT(device.ended_repeats, ElementsAre(HasSubstr("limit is no longer repeated")));
}

}  // namespace
}  // namespace rtu2mqtt::test
