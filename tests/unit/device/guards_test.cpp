#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "bench.hpp"

namespace rtu2mqtt::test {
namespace {

constexpr const char* guarded_points = R"(
rules: {low < high: low must stay below high}
defaults: {table: holding, access: rw}
points:
  sensor_range: {address: 0, scale: 0.01}
  setpoint: {address: 1, scale: 0.01, min: 0.5, max: sensor_range}
  low: {address: 2, type: i16, max: high}
  high: {address: 3, type: i16, min: -50, max: 100}
  running: {address: 4, bit: 6, access: r}
  boost: {address: 5, max: 25, refuse_when: {running: the motor is running}}
  current: {address: 6, scale: 0.01, allowed: [0..3.99, 20.01..24]}
  mode: {address: 7, enum: {0: Manual, 1: Auto}}
  address: {address: 8, dangerous: true}
  password: {address: 9, secret: true, max: 9999}
  exponent: {address: 10}
  scaled: {address: 11, scale: 10^exponent}
  spare: {address: 12}
)";

class Guards : public testing::Test {
protected:
    Guards() {
        slave.reads_holes = true;
        slave.holding = {{0, 1000}, {2, 10}, {3, 20}};
        drive = &bench.add(slave, map_of(guarded_points), 1h, [](model::DeviceSpec& spec) {
            for (const char* point : {"address", "spare"}) spec.writable_points[*spec.map->find_point(point)] = false;
        });
        bench.run_until([&] { return drive->is_online(); });
    }

    std::string reason_against(std::vector<model::Assignment> values) {
        const auto result = bench.set(*drive, std::move(values));
        EXPECT_EQ(result.status, Status::rejected);
        EXPECT_THAT(bench.writes(), IsEmpty());
        return result.reason;
    }

    FakeSlave slave;
    Bench bench;
    Subject* drive = nullptr;
};

TEST_F(Guards, OnlyWhatTheSiteAllowsIsWritten) {
    EXPECT_THAT(reason_against({{"spare", "1"}}), HasSubstr("add it to the device's `writable`"));
    EXPECT_THAT(reason_against({{"address", "1"}}), HasSubstr("its exact name"));
    EXPECT_EQ(reason_against({{"running", "ON"}}), "running is read-only");
    EXPECT_THAT(reason_against({{"setpiont", "1"}}), HasSubstr("did you mean setpoint?"));
    EXPECT_THAT(reason_against({{"boost", "1"}, {"boost", "2"}}), HasSubstr("twice"));
    EXPECT_THAT(reason_against({}), HasSubstr("no value"));
    EXPECT_EQ(bench.command(*drive, {.values = {{"boost", "1"}}, .defect = "it was retained"}).reason,
              "it was retained");
}

TEST_F(Guards, ALimitThatFollowsAPointIsJudgedOnAFreshRead) {
    slave.holding[0] = 400;
    EXPECT_THAT(reason_against({{"setpoint", "7"}}), HasSubstr("7 is above the maximum 4, set by sensor_range"));
    EXPECT_EQ(bench.set(*drive, {{"setpoint", "7"}, {"sensor_range", "8"}}).status, Status::ok);
}

TEST_F(Guards, AnInterlockIsJudgedOnAFreshRead) {
    slave.holding[4] = 0x40;
    EXPECT_EQ(reason_against({{"boost", "5"}}), "boost: the motor is running");
    slave.holding[4] = 0;
    slave.mishap = befall({.refused = 4}, any_request, 2);
    EXPECT_THAT(reason_against({{"boost", "5"}}), HasSubstr("could not be read"));
    EXPECT_EQ(bench.set(*drive, {{"boost", "5"}}).status, Status::ok);
}

TEST_F(Guards, LimitsAreJudgedOnTheRoundedValue) {
    EXPECT_THAT(reason_against({{"current", "3.996"}}), HasSubstr("4"));
    const auto result = bench.set(*drive, {{"setpoint", "10.004"}});
    EXPECT_EQ(model::to_json(result), R"({"status":"ok","reason":"","values":{"setpoint":10}})");
    EXPECT_THAT(bench.writes(), ElementsAre("1=1000"));
}

TEST_F(Guards, OneBadValueStopsTheWholeBatch) {
    EXPECT_THAT(reason_against({{"boost", "5"}, {"mode", "auto"}, {"current", "12"}}), HasSubstr("current"));
    EXPECT_EQ(reason_against({{"boost", "5"}, {"high", "10"}}), "high: low must stay below high");
    EXPECT_THAT(reason_against({{"exponent", "1"}, {"scaled", "10"}}), HasSubstr("write exponent first"));
}

TEST_F(Guards, LimitsThatBoundEachOtherMoveInAnOrderThatTheDeviceAccepts) {
    EXPECT_EQ(bench.set(*drive, {{"low", "30"}, {"high", "40"}}).status, Status::ok);
    EXPECT_EQ(bench.set(*drive, {{"high", "-1"}, {"low", "-2"}}).status, Status::ok);
    EXPECT_THAT(bench.writes(), ElementsAre("3=40", "2=30", "2=65534,65535"));
}

TEST_F(Guards, ASecretIsInNoResultAndMarksItsFrames) {
    for (const auto& [name, payload] :
         {std::pair{"password", "4711"}, {"password", "47110"}, {"password", "4711x"}, {"pasword", "4711"}}) {
        EXPECT_THAT(model::to_json(bench.set(*drive, {{name, payload}})), Not(HasSubstr("4711")));
    }
    EXPECT_THAT(bench.writes(), ElementsAre("9=4711"));
    for (const Frame& frame : bench.wire->frames) {
        EXPECT_EQ(frame.request.secret, frame.request.address <= 9 && frame.request.address + frame.request.count > 9);
    }
    EXPECT_FALSE(model::is_known(drive->reading("password").value));
}

TEST_F(Guards, ADryRunGivesTheFramesAndWritesNothing) {
    const auto result = bench.command(*drive, {.values = {{"boost", "3"}}, .dry_run = true});
    EXPECT_THAT(result.frames, ElementsAre("01 06 00 05 00 03 D9 CA"));
    EXPECT_THAT(bench.writes(), IsEmpty());
}

rc::Gen<std::string> any_payload() {
    const auto with_decimals = [](int whole, unsigned part) {
        return std::to_string(whole) + "." + std::to_string(part);
    };
    return rc::gen::resize(
        100,
        rc::gen::oneOf(rc::gen::apply(with_decimals, rc::gen::inRange(-3, 30), rc::gen::inRange(0U, 1000U)),
                       rc::gen::map(rc::gen::inRange(-70000, 70000), [](int whole) { return std::to_string(whole); }),
                       rc::gen::element<std::string>("auto", "MANUAL", "ON", "PRESS", "None", "nan", "-inf", "1e400",
                                                     "1e1", "0x10", "65546", "4294967297", "", " 3 "),
                       rc::gen::resize(6, rc::gen::arbitrary<std::string>())));
}

RC_GTEST_PROP(AnyCommand, WritesOnlyAllowedRegistersWithinTheirRanges, ()) {
    static const auto map = map_of(guarded_points);
    FakeSlave slave;
    slave.reads_holes = true;
    slave.holding = {{0, 1000}, {2, 10}, {3, 20}};
    Bench bench{115200};
    Subject& drive = bench.add(slave, map, 1h, [](model::DeviceSpec& spec) {
        spec.writable_points.assign(spec.writable_points.size(), false);
        for (const char* point : {"setpoint", "high", "boost", "current", "mode"})
            spec.writable_points[*spec.map->find_point(point)] = true;
    });
    bench.run_until([&] { return drive.is_online(); });

    const auto any_name = rc::gen::weightedElement<std::string>({{6, "setpoint"},
                                                                 {6, "high"},
                                                                 {6, "boost"},
                                                                 {6, "current"},
                                                                 {3, "mode"},
                                                                 {1, "low"},
                                                                 {1, "address"},
                                                                 {1, "password"},
                                                                 {1, "running"},
                                                                 {1, ""}});
    for (int command = 0; command < 30; ++command) {
        std::vector<model::Assignment> values(*rc::gen::element(1U, 1U, 2U, 3U));
        for (model::Assignment& value : values) value = {*any_name, *any_payload()};
        const std::size_t writes_before = bench.writes().size();
        const bool is_rejected = bench.set(drive, values).status == Status::rejected;
        RC_ASSERT(is_rejected == (bench.writes().size() == writes_before));
    }

    const auto is_allowed = [](unsigned address, unsigned raw) {
        return (address == 1 && raw >= 50 && raw <= 1000) || (address == 3 && raw > 10 && raw <= 100) ||
               (address == 5 && raw <= 25) || (address == 6 && (raw <= 399 || (raw >= 2001 && raw <= 2400))) ||
               (address == 7 && raw <= 1);
    };
    for (const Frame& frame : bench.wire->frames) {
        unsigned address = frame.request.address;
        for (const std::uint16_t raw : frame.request.values) RC_ASSERT(is_allowed(address++, raw));
    }
}

}  // namespace
}  // namespace rtu2mqtt::test
