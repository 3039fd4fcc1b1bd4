#include "bench.hpp"

namespace rtu2mqtt::test {
namespace {

constexpr const char* stoppable_points = R"(
defaults: {table: holding, access: rw}
points:
  run: {address: 0, type: bool, safe: "OFF"}
  speed: {address: 2, write_interval: 1s}
  ramp: {address: 4, poll: slow}
  start: {address: 20, access: w}
  stop: {address: 21, access: w, press: 1, safe: PRESS, cancels: [start]}
  limit: {address: 30, session: edit}
  window: {address: 40, access: w, internal: true}
sessions:
  edit:
    open: [{write: window, value: 1}]
    commit: [{write: window, value: 2}]
    quiet: 15s
    abort: [{write: window, value: 3}]
)";

config::SharedMap plain_drive(const std::string& timeout) {
    return map_of("modbus: {timeout: " + timeout + "}\n" +
                  "points: {run: {address: 0, table: holding, access: rw, type: bool, safe: 'OFF'}}");
}

class SafeValue : public testing::Test {
protected:
    Subject& add_drive(config::SharedMap map = map_of(stoppable_points),
                       const std::function<void(model::DeviceSpec&)>& adjust = {}) {
        FakeSlave& slave = slaves.emplace_back();
        slave.reads_holes = true;
        Subject& drive = bench.add(slave, std::move(map), 1s, adjust);
        bench.run_until([&] { return drive.is_online(); });
        return drive;
    }

    /// A drive with a short timeout, which answers the next writes with "busy".
    Subject& add_busy_drive(int refusals) {
        Subject& drive = add_drive(plain_drive("200ms"));
        bench.run_for(20s);
        slaves.back().mishap = befall({.refused = 6}, any_write, refusals);
        return drive;
    }

    /// The other is in the quiet after its save, so a reload of the line must wait.
    Subject& add_drive_beside_one_that_saves() {
        Subject& drive = add_drive();
        bench.submit(add_drive(), "limit", "5");
        bench.run_for(1s);
        return drive;
    }

    /// Has `run` OFF arrive while the write to `address` is on the wire, which then meets the mishap.
    void stop_during_write(Subject& drive, unsigned address, Mishap mishap = {}) {
        slaves.front().mishap = befall(mishap, [this, &drive, address](const Request& request) {
            const bool is_it = off == nullptr && any_write(request) && request.address == address;
            if (is_it) off = &bench.submit(drive, "run", "OFF", 1ms);
            return is_it;
        });
    }

    std::deque<FakeSlave> slaves;
    Bench bench;
    const Pending* off = nullptr;
};

TEST_F(SafeValue, RejectsAStartThatWasDecidedOnBeforeItButArrivesAfterIt) {
    Subject& drive = add_drive();
    EXPECT_EQ(bench.set(drive, {{"run", "OFF"}}).status, Status::ok);
    const auto start_unless_more_than = [&](std::size_t stops) {
        return bench.command(drive, {.values = {{"run", "ON"}}, .most_safe_values_before = stops}).status;
    };
    EXPECT_EQ(start_unless_more_than(0), Status::rejected);
    EXPECT_EQ(slaves.back().holding[0], 0);
    EXPECT_EQ(start_unless_more_than(1), Status::ok);
    EXPECT_EQ(slaves.back().holding[0], 1);
}

TEST_F(SafeValue, IsNotLostToAnotherThatDoesOnlyPartOfItsWork) {
    Subject& drive = add_drive();
    bench.submit(drive, "limit", "1");
    const Pending& both = bench.submit(drive, {.values = {{"run", "OFF"}, {"stop", "PRESS"}}}, 10s);
    bench.submit(drive, "run", "OFF", 11s);
    bench.run_for(20s);
    EXPECT_EQ(both->status, Status::ok);
    EXPECT_THAT(bench.writes(), Contains("21=1"));
}

TEST_F(SafeValue, IsNotLostToADryRunOfItself) {
    Subject& drive = add_drive();
    std::vector<Status> statuses;
    const auto note = [&](const model::CommandResult& result) { statuses.push_back(result.status); };
    drive.queue->add({.values = {{"run", "OFF"}}}, note);
    drive.queue->add({.values = {{"run", "OFF"}}, .dry_run = true}, note);
    bench.run_for(1s);
    EXPECT_THAT(statuses, ElementsAre(Status::ok, Status::ok));
    EXPECT_THAT(bench.writes(), ElementsAre("0=0"));
}

TEST_F(SafeValue, CallsOffTheRestOfABatch) {
    Subject& drive = add_drive();
    stop_during_write(drive, 2);
    EXPECT_EQ(model::to_json(bench.set(drive, {{"speed", "5"}, {"ramp", "6"}, {"run", "ON"}})),
              R"({"status":"failed","reason":"ramp was not written: a safe value arrived and ended the command",)"
              R"("values":{"speed":5,"ramp":0,"run":false},"written":["speed"]})");
    bench.run_for(1s);
    EXPECT_THAT(bench.writes(), ElementsAre("2=5", "0=0"));
}

TEST_F(SafeValue, AbortsAnEditThatIsNotBeingSavedYet) {
    Subject& drive = add_drive();
    stop_during_write(drive, 30);
    EXPECT_THAT(bench.set(drive, {{"limit", "5"}}).reason, HasSubstr("nothing was saved"));
    bench.run_for(1s);
    EXPECT_THAT(bench.writes(), ElementsAre("40=3", "40=1", "30=5", "40=3", "0=0"));
}

TEST_F(SafeValue, DoesNotWaitForALostReplyToBeSettled) {
    Subject& drive = add_drive();
    stop_during_write(drive, 0, {.reply_lost = true});
    EXPECT_EQ(bench.set(drive, {{"run", "ON"}}).status, Status::unconfirmed);
    bench.run_until([&] { return off->has_value(); });
    const auto on = std::ranges::find_if(bench.wire->frames, any_write, &Frame::request);
    EXPECT_EQ(to_hex((on + 1)->request), "01 06 00 00 00 00 89 CA");
    EXPECT_EQ(off->value().status, Status::ok);
}

TEST_F(SafeValue, DoesNotExpire) {
    Subject& drive = add_drive(map_of(stoppable_points), [](model::DeviceSpec& spec) { spec.command_expiry = 500ms; });
    stop_during_write(drive, 30, {.late = 900ms});
    bench.set(drive, {{"limit", "5"}});
    bench.run_until([&] { return off->has_value(); });
    EXPECT_EQ(off->value().status, Status::ok);
}

TEST_F(SafeValue, ReachesTheDevicesThatAnswerBeforeThoseThatDoNot) {
    std::vector<Subject*> drives(14);
    std::ranges::generate(drives, [this] { return &add_drive(); });
    for (FakeSlave& slave : slaves) slave.is_on = &slave == &slaves.back();
    bench.run_for(2min);
    const TimePoint asked = bench.now();
    for (Subject* drive : drives) off = &bench.submit(*drive, "run", "OFF");
    bench.run_until([&] { return off->has_value(); });
    // The first may be on the wire before the last has arrived.
    const std::vector<Frame> frames = bench.frames_of(14, asked);
    EXPECT_LE(std::ranges::find_if(frames, any_write, &Frame::request)->start - asked, 1100ms);
    bench.run_for(2min);
    EXPECT_EQ(bench.writes().size(), 3 * (drives.size() - 1) + 1);
}

TEST_F(SafeValue, IsWrittenBeforeTheBridgeStops) {
    Subject& drive = add_drive();
    bench.run_for(500ms);
    slaves.front().mishap = befall({}, [&](const Request&) {
        if (off == nullptr) off = &bench.submit(drive, "run", "OFF");
        bench.wire->events.emplace(bench.now() + 1ms,
                                   [this] { bench.line->post([this] { bench.line->stop(bus::Shutdown::exit); }); });
        return false;
    });
    bench.run_until([&] { return bench.line->has_stopped(); });
    EXPECT_EQ(off->value().status, Status::ok);
}

TEST_F(SafeValue, ThatIsSentTwiceDoesNotHoldUpAnExit) {
    Subject& drive = add_busy_drive(3);
    const Pending& first = bench.submit(drive, "run", "OFF");
    const Pending& second = bench.submit(drive, "run", "OFF", 10ms);
    bench.run_until([&] { return first.has_value(); });
    EXPECT_LE(bench.stop(bus::Shutdown::exit), 200ms);
    EXPECT_EQ(second.value().status, Status::ok);
}

TEST_F(SafeValue, GetsAllItsTriesDuringAnExit) {
    Subject& drive = add_busy_drive(7);
    off = &bench.submit(drive, "run", "OFF");
    bench.run_for(50ms);
    bench.stop(bus::Shutdown::exit);
    EXPECT_EQ(off->value().status, Status::ok);
}

TEST_F(SafeValue, GetsThroughAConnectionThatHasGoneDeaf) {
    for (const char* timeout : {"100ms", "500ms", "2s"}) {
        for (Duration deaf_for = 0ms; deaf_for < 4s; deaf_for += 250ms) {
            FakeSlave slave;
            slave.holding[0] = 1;
            Bench line;
            Subject& drive = line.add(slave, plain_drive(timeout));
            line.run_for(20s);
            line.wire->is_deaf = true;
            line.run_for(deaf_for);
            line.set(drive, {{"run", "OFF"}});
            EXPECT_EQ(slave.holding[0], 0) << timeout << ", " << seconds(deaf_for);
        }
    }
}

TEST_F(SafeValue, DoesNotWaitBehindAValueInPartsThatWaitsForALateReply) {
    Subject& drive =
        add_drive(map_of("modbus: {max_read: 1, timeout: 1s, full_timeout: true}\n"
                         "points:\n"
                         "  run: {address: 0, table: holding, access: rw, type: bool, safe: 'OFF'}\n"
                         "  total: {address: [78, 80], table: holding, type: u32}\n"));
    FakeSlave& slave = slaves.back();
    slave.holding = {{0, 1}, {78, 7}, {80, 8}};
    bench.run_for(20500ms);
    slave.mishap = befall({.reply_lost = true}, [](const Request& request) { return request.address == 78; });
    // The first part is lost, and read again. The second must now wait, or it could be given the lost reply.
    const TimePoint start = bench.now();
    bench.run_until([&] {
        const auto is_first_part = [](const Frame& frame) { return frame.request.address == 78; };
        return std::ranges::count_if(bench.frames_of(1, start), is_first_part) == 2;
    });
    bench.submit(drive, "run", "OFF", 100ms);
    EXPECT_LT(seconds(bench.run_until([&] { return slave.holding[0] == 0; })), 0.2);
}

TEST_F(SafeValue, IsNeverReplacedByAnOldValueThatIsPutBack) {
    for (Duration stop_after = 0ms; stop_after < 300ms; stop_after += 5ms) {
        FakeSlave slave;
        slave.holding = {{0, 0}, {1, 65000}};
        Bench line;
        Subject& pump = line.add(slave, map_of("modbus: {functions: [3, 6]}\n"
                                               "points: {feed: {address: 0, table: holding, access: rw, type: u32, "
                                               "safe: 0}}"));
        line.run_for(20500ms);
        slave.mishap = befall(
            {.refused = 4},
            [](const Request& request) {
                return any_write(request) && request.address == 1 && request.values.front() == 464;
            },
            2);
        line.submit(pump, "feed", "66000");
        line.submit(pump, "feed", "0", stop_after);
        line.run_for(10s);
        const Texts writes = line.writes();
        EXPECT_THAT(Texts(std::ranges::find(writes, "1=0"), writes.end()), ElementsAre("1=0")) << seconds(stop_after);
    }
}

TEST_F(SafeValue, IsWrittenWhileAReloadWaitsForAnotherDevice) {
    Subject& drive = add_drive_beside_one_that_saves();
    const Pending& on = bench.submit(drive, "run", "ON", 2s);
    off = &bench.submit(drive, "run", "OFF", 3s);
    bench.stop(bus::Shutdown::reload);
    EXPECT_EQ(on->status, Status::rejected);
    EXPECT_EQ(off->value().status, Status::ok);
}

TEST_F(SafeValue, HasItsStatePolledForAsLongAsAReloadWaits) {
    Subject& drive = add_drive_beside_one_that_saves();
    bench.line->stop(bus::Shutdown::reload);
    bench.run_for(5s);
    slaves.front().holding[0] = 1;
    bench.run_for(2s);
    EXPECT_FALSE(bench.line->has_stopped());
    EXPECT_EQ(drive.value("run"), "ON");
}

}  // namespace
}  // namespace rtu2mqtt::test
