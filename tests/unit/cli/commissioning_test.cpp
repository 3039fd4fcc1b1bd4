#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>

#include "cli/commissioning/arguments.hpp"
#include "cli/commissioning/broadcast.hpp"
#include "cli/commissioning/fingerprint.hpp"
#include "cli/commissioning/progress.hpp"
#include "cli/commissioning/raw_view.hpp"
#include "cli/commissioning/read_points.hpp"
#include "cli/commissioning/read_raw.hpp"
#include "cli/commissioning/read_records.hpp"
#include "cli/commissioning/site_snippet.hpp"
#include "config/site.hpp"

namespace rtu2mqtt::cli::commissioning {
namespace {

using namespace std::chrono_literals;
using model::Decimal;
using model::Text;
using testing::ElementsAre;
using testing::HasSubstr;

config::SharedMap map_from(const std::string& text) {
    const auto map = config::parse_map("name: Example\ndefaults: {table: holding}\n" + text);
    if (!map) throw std::invalid_argument{config::to_text(map.error())};
    return *map;
}

TEST(Arguments, IntervalsTakeDashesDotsHexadecimalAndSigns) {
    EXPECT_EQ(parse_interval("7"), (Interval{7, 7}));
    EXPECT_EQ(parse_interval("1-20"), (Interval{1, 20}));
    EXPECT_EQ(parse_interval("010..0x10"), (Interval{10, 16}));
    EXPECT_EQ(parse_interval("-5..-2"), (Interval{-5, -2}));
    for (const char* bad : {"", "5-1", "1-", "..3", "1.5", "1-2-3", "a"})
        EXPECT_EQ(parse_interval(bad), std::nullopt) << bad;
}

TEST(Arguments, AddressesKeepTheirOrderComeOnceAndAreNeverTheBroadcast) {
    EXPECT_THAT(parse_addresses({"12", "1-3", "2", "254-255"}).value(), ElementsAre(12, 1, 2, 3, 254, 255));
    EXPECT_FALSE(parse_addresses({"0-3"}));
    EXPECT_FALSE(parse_addresses({"250-256"}));
}

TEST(Arguments, AValueMayBeEmptyOrContainAnEqualsSign) {
    EXPECT_EQ(parse_assignment("tag=a=b"), (model::Assignment{"tag", "a=b"}));
    EXPECT_EQ(parse_assignment("tag="), (model::Assignment{"tag", ""}));
    EXPECT_EQ(parse_assignment("=5"), std::nullopt);
}

TEST(Csv, TextIsNeverAFormulaAndANegativeNumberStaysANumber) {
    EXPECT_EQ(csv_line({Decimal::scaled(-125, -1), model::Unknown{}, true, model::Label{"-", 11}}), "-12.5,,ON,'-\n");
    EXPECT_EQ(csv_line({Text{"=1+1"}, Text{"+1"}, Text{"@A1"}, Text{"  =1"}, Text{"a-b"}}),
              "'=1+1,'+1,'@A1,  '=1,a-b\n");
    EXPECT_EQ(csv_line({Text{"a;=1"}, Text{"say \"x\", y"}}), "\"a;'=1\",\"say \"\"x\"\", y\"\n");
}

TEST(Csv, TextCannotStartANewRowOrCell) {
    const std::string line = csv_line({Text{"\t=1\r\n=2"}});
    EXPECT_EQ(line.find_first_of("\t\r\n"), line.size() - 1);
}

TEST(Output, TimesAreInUtc) { EXPECT_EQ(iso_time(model::WallTime{1'000'000'000s + 7ms}), "2001-09-09T01:46:40.007Z"); }

TEST(Progress, TheTimeLeftFollowsThePaceSoFar) {
    EXPECT_EQ(progress_text(0, 200, 0s), "[....................]   0%");
    EXPECT_EQ(progress_text(50, 200, 30s), "[#####...............]  25%  1:30 left");
}

TEST(RawRange, RegisterNumbersCountFromOneAndAddressesFromZero) {
    for (const char* text : {"30545..30546", "input:544-545", "Input:0x220..0x221"}) {
        const model::Field range = parse_raw_range(text, {}).value();
        EXPECT_EQ(std::tuple(range.table, range.address, range.length), std::tuple(model::Table::input, 544, 2))
            << text;
    }
    for (const char* bad : {"5", "30001..40002", "holding:0..125", "holding:65535..65536", "holding:-1", "regs:1"}) {
        EXPECT_FALSE(parse_raw_range(bad, {})) << bad;
    }
}

TEST(RawView, EveryOrderIsShownAndNoValueReachesIntoASecret) {
    // 1.5 is 3FC00000 as a float.
    const std::string json =
        json_object(raw_to_json({model::Table::holding, 9, {0x0000, 0x3FC0, std::nullopt, 0xFFFE}}));
    EXPECT_THAT(json, HasSubstr(R"("cdab":1.5,)"));
    EXPECT_THAT(json, HasSubstr(R"("i16":{"abcd":-2,"cdab":-2,"badc":-257,"dcba":-257})"));
    EXPECT_THAT(json, HasSubstr(R"({"address":11,"register":"40012","value":null})"));
    EXPECT_EQ(json.find("f32"), json.rfind("f32"));
}

TEST(Points, AWatchShowsMeasurementsAndNoPatternShowsASecret) {
    const auto map =
        map_from("points: {level: {address: 0}, limit: {address: 1, poll: slow}, key: {address: 2, secret: true}}");
    EXPECT_THAT(choose_points(*map, {}, true).value(), ElementsAre(0));
    EXPECT_THAT(choose_points(*map, {}, false).value(), ElementsAre(0, 1));
    EXPECT_THAT(choose_points(*map, {"limit", "*"}, true).value(), ElementsAre(1, 0));
    EXPECT_THAT(choose_points(*map, {"key"}, false).error().message, HasSubstr("secret"));
}

TEST(Records, ASelectorRunsThroughItsLimitsAndSkipsTheirHoles) {
    const auto map = map_from("points: {slot: {address: 0, access: rw, min: 0, max: 5, allowed: [0, 3..5]}}");
    const auto values = [&](const char* asked) {
        return selector_values(map->points[0], *map->points[0].fixed_format, asked);
    };
    EXPECT_THAT(values("").value(), ElementsAre("0", "3", "4", "5"));
    EXPECT_THAT(values("3-4").value(), ElementsAre("3", "4"));
    for (const char* bad : {"4..6", "4..3", "1", "first"}) EXPECT_FALSE(values(bad)) << bad;
}

TEST(Fingerprint, AllOfItsPartsMustHold) {
    const auto map = map_from(R"(
fingerprint: {identity: Acme, text: {model: "M?*"}, when: level > 10}
points:
  model: {address: 0, type: string, length: 1}
  level: {address: 1, scale: 10^-decimals, invalid: {999: broken}}
  decimals: {address: 2}
)");
    EXPECT_THAT(fingerprint_points(*map).value(), ElementsAre(0, 2, 1));
    EXPECT_TRUE(identity_fits(*map, "The Acme company"));
    EXPECT_FALSE(identity_fits(*map, ""));
    EXPECT_TRUE(registers_fit(*map, {{0x4D31}, {1}, {105}}));
    EXPECT_FALSE(registers_fit(*map, {{0x4E31}, {1}, {105}}));
    EXPECT_FALSE(registers_fit(*map, {{0x4D31}, {2}, {105}}));
    EXPECT_FALSE(registers_fit(*map, {{0x4D31}, {1}, {999}}));
}

TEST(Fingerprint, AScanReadsNoCoilForOne) {
    EXPECT_FALSE(fingerprint_points(*map_from("fingerprint: {when: lamp}\npoints: {lamp: {table: coil, address: 0}}")));
    EXPECT_FALSE(fingerprint_points(*map_from("points: {level: {address: 0}}")));
}

TEST(SiteSnippet, TheLineLoadsAsItWasScanned) {
    const config::MapSummary needy{.options = {{.name = "range", .required = true}},
                                   .preview = map_from("points: {level: {address: 0}}")};
    const std::vector<modbus::LinkSettings> links{
        {.protocol = modbus::Protocol::ascii,
         .port = "/dev/a port: #1",
         .baud = 14400,
         .data_bits = 7,
         .parity = modbus::Parity::odd,
         .stop_bits = 2,
         .direction = modbus::Direction::rts,
         .echo = true},
        {.protocol = modbus::Protocol::rtu_over_tcp, .host = "::1", .tcp_port = 4001, .baud = 0}};
    for (const modbus::LinkSettings& link : links) {
        const std::string text = site_snippet({link, {{.address = 1}, {.address = 2, .maps = {&needy}}}}, {});
        const auto site = config::parse_site(text);
        ASSERT_TRUE(site) << text << config::to_text(site.error());
        EXPECT_EQ(site->lines.at(0).link, link) << text;
        EXPECT_THAT(text, HasSubstr("#   options: {range: }"));
    }
}

TEST(SiteSnippet, APortIsNamedByItsLastingLink) {
    namespace fs = std::filesystem;
    const fs::path folder = fs::canonical(testing::TempDir()) / ("rtu2mqtt-ports-" + std::to_string(getpid()));
    fs::create_directories(folder / "by-id");
    std::ofstream{folder / "tty0"}.put(' ');
    fs::create_symlink("../tty0", folder / "by-id/usb-adapter");
    EXPECT_EQ(lasting_name(folder / "tty0", folder / "by-id"), folder / "by-id/usb-adapter");
    EXPECT_EQ(lasting_name(folder / "tty1", folder / "by-id"), folder / "tty1");
    fs::remove_all(folder);
}

TEST(Broadcast, NeighboursMustTakeTheSameRegisterForTheirAddress) {
    const auto map_with_address_at = [](int address) {
        return map_from("address_by_broadcast: unit\npoints: {unit: {access: rw, address: " + std::to_string(address) +
                        "}}");
    };
    Target target{.device = {.map = map_with_address_at(150)}};
    target.neighbours = {{.name = "twin", .address = 2, .map = map_with_address_at(150)}};
    EXPECT_TRUE(must_allow_broadcast(target, "7"));
    EXPECT_THAT(must_allow_broadcast(target, "2").error(), HasSubstr("address of twin"));
    target.neighbours.front().map = map_with_address_at(151);
    EXPECT_THAT(must_allow_broadcast(target, "7").error(), HasSubstr("does not allow"));
    target.neighbours.clear();
    target.link.protocol = modbus::Protocol::tcp;
    EXPECT_THAT(must_allow_broadcast(target, "7").error(), HasSubstr("gateway"));
}

}  // namespace
}  // namespace rtu2mqtt::cli::commissioning
