#include "import/import.hpp"

#include "model/format.hpp"
#include "unit/config/helpers.hpp"

namespace rtu2mqtt::importer {
namespace {

using config::Mistake;
using config::point_of;
using testing::HasSubstr;

ImportedMap imported(const std::string& text, const ImportFlags& flags = {}) {
    auto map = import_map(text, "table", flags);
    if (!map) throw std::runtime_error{to_text(map.error().problems)};
    config::must(config::parse_map(map->text));
    return std::move(*map);
}

std::string points_in(const ImportedMap& map) { return map.text.substr(map.text.find("points:\n") + 8); }

TEST(ImportTable, EveryWayOfSavingGivesTheSameMap) {
    const std::string expected =
        "  voltage: {register: 30001, type: u16, scale: 0.1, unit: V}\n"
        "  set_point: {register: 40011, type: i16, scale: 0.01, unit: °C, min: -20.5, max: 1500, access: rw}\n";
    for (const char* text : {
             "Name,Register,Type,Scale,Unit,Access,Min,Max\n"
             "Voltage,30001,uint16,0.1,V,R,,\nSet point,40011,int16,0.01,°C,R/W,-20.5,1500\n",
             "Acme meter;;;\n\nParameter;Modbus address;Data type;Factor;Units;R/W;Minimum;Maximum\n;;;\n"
             "Voltage;30.001;U16;0,1;V;RO;-;-\n\nSet point;40.011;S16;0,01;°C;Read/Write;-20,5;1.500\n",
             "ADDRESS\tNAME\tFORMAT\tDIVISOR\tUNIT\tRANGE\tACCESS\n"
             "30001.0\t Voltage \tword\t10\tV\n40011.0\tSet point\tsigned\t100\t°C\t-20.5 to 1500\trw",
             "Name|Address|Type|Scale|Unit|Access|Min|Max\n"
             "Voltage|３０００１|u16|0.1|V\nSet point|40011|i16|1E-2|°C|rw|(20.5)|1,500\n",
             "sep=,\n\"name\", \"reg\", \"type\", \"multiplier\", \"unit\", \"rw\", \"min\", \"max\"\n"
             "\"Voltage\",\"30001\",\"u16\",\"x0,1\",\"V\",\"r\"\n"
             "\"Set\npoint\",\"40011\",\"i16\",\"1/100\",\"°C\",\"rw\",\"\u221220,5\",\"1 500\"\n",
         }) {
        EXPECT_EQ(points_in(imported(text)), expected) << text;
    }
}

TEST(ImportTable, WhatIsAmbiguousAsksForAFlagThatSettlesIt) {
    struct Row {
        std::string text;
        std::string flag;
        ImportFlags flags;
        std::string result;
    };
    const std::vector<Row> rows{
        {"Name,Address,Table\nA,5,input", "--base", {.base = 1}, "table: input, address: 4"},
        {"Name,Address,FC\nA,0x10,03/06", "--base", {.base = 0}, "table: holding, address: 16"},
        {"Name,Address (hex),Type\nA,10,Holding register", "--base", {.base = 0}, "table: holding, address: 16"},
        {"Name,Address\nA,40000\nB,40001", "--base", {.base = 40000}, "b: {register: 40002"},
        {"Name,Address,FC\nA,30775,3", "--base", {.base = 0}, "table: holding, address: 30775"},
        {"Name,Address\nA,0", "--table", {.table = "input"}, "table: input, address: 0"},
        {"Name,Address,FC\nA,0,4\nB,1A,4\nC,20,4", "--radix", {.radix = 16}, "c: {table: input, address: 32"},
        {"Name,Address,Type\nA,40001,float", "--order", {.order = "cdab"}, "type: f32, order: cdab"},
        {"Name,Address,Type,Order\nA,40001,u32,little", "--order", {.order = "dcba"}, "order: dcba"},
        {"Name;Address;Scale\nA;40001;1,000", "--decimal-mark", {.decimal_mark = "point"}, "scale: 1000"},
        {"Name,Address,Gain\nA,40001,10", "--gain", {.gain = "divides"}, "scale: 0.1"},
        {"modbus:\n- {name: a, sensors: [{name: x, address: 1}]}\n- {name: b, sensors: [{name: y, address: 2}]}",
         "--hub",
         {.hub = "b"},
         "y: {table: holding, address: 2"},
        {"modbus:\n- sensors: [{name: x, address: 1}, {name: y, address: 1, slave: 2}]",
         "--address",
         {.address = 2},
         "points:\n  y: {"},
    };
    for (const Row& row : rows) {
        const auto asked = import_map(row.text, "table");
        ASSERT_FALSE(asked.has_value()) << row.text;
        EXPECT_TRUE(asked.error().needs_flags);
        ASSERT_EQ(asked.error().problems.size(), 1U) << to_text(asked.error().problems);
        EXPECT_THAT(asked.error().problems[0].message, HasSubstr(row.flag));
        EXPECT_THAT(imported(row.text, row.flags).text, HasSubstr(row.result));
    }
}

TEST(ImportTable, ARowThatCannotBeToldForSureIsLeftOutAndListed) {
    for (const Mistake& row : std::vector<Mistake>{
             {"Section two", "'Section two' is left out: it has no address"},
             {"B,see below,u16", "is not an address"},
             {"Total,210049", "not a register number like the others"},
             {"B,40002.3,u16", "is not an address"},
             {"B,40002,u24", "its type 'u24' is not understood"},
             {"B,40002,u16,SF1", "its scale 'SF1' is not understood"},
             {"B,40002,u16,1,0.1 V", "its unit '0.1 V' is not understood"},
             {"B,40002-40005,u16", "does not fit its type"},
             {"B,40002,string", "has no 'length'"},
             {"B,40002,u16,0,1,V", "more cells than the header"},
         }) {
        const ImportedMap map = imported("Name,Address,Type,Scale,Unit\nA,40001,u16\n" + row.text);
        EXPECT_EQ(map.points, 1U);
        expect_one_problem(config::Loaded<int>{tl::make_unexpected(map.notes)}, {row.text, row.message, 3});
    }
}

TEST(ImportTable, WhatIsLostOrAssumedIsListed) {
    const ImportedMap map = imported(R"(Title
Name,Address,Type,Access,Max,Default
A,40001,,rw,5,3
B,40001,u16,rw,P12
C,30001,u16,rw)");
    const std::string notes = to_text(map.notes);
    for (const char* note :
         {"table:1: this line is above the header", "table:2: the column 'Default'", "table:3: 'A' has no type",
          "table:4: 'B' is read-only: its max 'P12'", "table:4: b overlaps a", "table:5: 'C' is without its access"}) {
        EXPECT_THAT(notes, HasSubstr(note));
    }
    EXPECT_EQ(point_of(config::must(config::parse_map(map.text)), "b").access, model::Access::read);
}

TEST(ImportTable, NamesBecomeUniqueAndTextStaysText) {
    const config::SharedMap map = config::must(config::parse_map(imported(R"csv(Name,Address,Description,Values
Größe (L1),40001,"a, b: {c} # ""d"" <n>","0=Off; 1=On, slow"
Größe L1,40002
ts,40003
温度,40004
null,40005)csv")
                                                                     .text));
    EXPECT_EQ(point_of(map, "grose_l1").display.name, "Größe (L1)");
    EXPECT_EQ(point_of(map, "grose_l1").display.description, "a, b: {c} # \"d\" < n>");
    EXPECT_EQ(point_of(map, "grose_l1").cases[0].labels->at(1).text, "On, slow");
    for (const char* name : {"grose_l1_2", "ts_2", "point", "null"}) EXPECT_TRUE(map->find_point(name)) << name;
}

TEST(ImportTable, AnOffsetColumnThatGivesTheAddressesIsNotAddedToValues) {
    for (const char* addresses : {"A,40001,0\nB,30017,16", "A,40001,0001\nB,30017,0011"}) {
        const ImportedMap map = imported(std::string{"Name,Register,Offset\n"} + addresses);
        EXPECT_THAT(map.text, testing::Not(HasSubstr("offset")));
        EXPECT_THAT(to_text(map.notes), HasSubstr("the column 'Offset' is not carried over"));
    }
    EXPECT_THAT(imported("Name,Register,Offset\nA,40001,0\nB,40002,-40").text, HasSubstr("offset: -40"));
}

TEST(ImportTable, ADecimalCommaWithoutQuotesNeverSpillsIntoTheNextColumn) {
    const ImportedMap map = imported("Name,Register,Type,Scale,Offset\nA,40001,u16,1,\nB,40002,u16,2,5,");
    EXPECT_EQ(map.points, 1U);
    EXPECT_THAT(to_text(map.notes), HasSubstr("'B' is left out: it has more cells"));
}

TEST(ImportTable, AScaleThatMayBeAnExponentIsNotTakenForAFactor) {
    const ImportedMap map = imported("Name,Register,Scale factor\nA,40001,-1\nB,40002,2\nC,40003,0.1");
    EXPECT_EQ(map.points, 1U);
    EXPECT_THAT(to_text(map.notes), HasSubstr("'B' is left out: its scale may be a power of ten"));
}

TEST(ImportTable, ASecondTableWithOtherHeadingsIsRefused) {
    const auto map = import_map("Name,Register,Multiplier\nA,30001,0.1\nName,Register,Divisor\nC,30003,10", "f");
    ASSERT_FALSE(map.has_value());
    EXPECT_THAT(to_text(map.error().problems), HasSubstr("f:3: another table begins here"));
}

TEST(ImportTable, TextAfterAClosingQuoteStaysInItsCell) {
    EXPECT_EQ(points_in(imported("Name,Register\n\"Pump\" speed,40001\n\"Flow\",40003\n")),
              "  pump_speed: {register: 40001, type: u16}\n  flow: {register: 40003, type: u16}\n");
}

TEST(ImportTable, LengthsInBytesAreToldFromTheTypes) {
    EXPECT_THAT(imported("Name,Address,Type,Size\nA,40001,u16,2\nB,40002,string,8").text, HasSubstr("length: 4"));
    EXPECT_THAT(imported("Name,Address,Type,Size\nA,40001,u16,1\nB,40002,string,8").text, HasSubstr("length: 8"));
}

TEST(ImportTable, AFileThatIsNoTableFailsWithTheCause) {
    for (const Mistake& mistake : std::vector<Mistake>{{"1,2,3\n4,5,6", "no header"},
                                                       {"Name,Address\n", "nothing in it makes a point"},
                                                       {"Name,Address\n\"A,40001\nB,40002", "quote", 2},
                                                       {"Name,Address\n\"A,40001\n\"B\",40002", "quote", 2},
                                                       {"modbus: !include hubs.yaml", "another file", 1}}) {
        const auto map = import_map(mistake.text, "table");
        ASSERT_FALSE(map.has_value()) << mistake.text;
        expect_one_problem(config::Loaded<int>{tl::make_unexpected(map.error().problems)}, mistake);
    }
}

constexpr const char* home_assistant_file = R"(recorder: {db_url: !secret database}
modbus:
  - name: boiler
    type: serial
    port: /dev/ttyUSB0
    timeout: 2
    sensors:
      - {name: Flow, address: 1, scale: 0.1, unit_of_measurement: °C, device_class: temperature, nan_value: 0x8000}
      - {name: Energy, address: 2, input_type: input, data_type: float32, swap: word, scan_interval: 30, unique_id: e}
      - {name: Zone, address: 10, data_type: uint32, swap: word_byte, virtual_count: 1}
      - {name: Odd, address: 20, data_type: custom, structure: ">2f", count: 4}
      - {name: Octal, address: 030}
      - {name: Fuel, address: 21, unit_of_measurement: bags, device_class: weight}
    binary_sensors:
      - {name: Flame, address: 3, input_type: discrete_input}
    switches:
      - {name: Pump, address: 4, write_type: coil, verify: }
      - {name: Boost, address: 40, write_type: holdings, command_on: 170, command_off: 85, verify: {address: 41}}
    covers:
      - {name: Flap, address: 50}
)";

TEST(ImportHomeAssistant, EntitiesDecodeAsHomeAssistantDecodesThem) {
    const config::SharedMap map = config::must(config::parse_map(imported(home_assistant_file).text));
    const std::vector<std::tuple<std::string, int, model::Words, std::string>> rows{
        {"flow", 1, {0xFFF6}, "-1"},
        {"flow", 1, {0x8000}, "None"},
        {"energy", 2, {0x0000, 0x3FC0}, "1.5"},
        {"zone_1", 12, {0x0201, 0x0000}, "258"},
        {"flame", 3, {1}, "ON"},
        {"boost_state", 41, {170}, "on"}};
    for (const auto& [name, address, words, expected] : rows) {
        const model::Point& point = point_of(map, name);
        EXPECT_EQ(point.field.address, address) << name;
        EXPECT_EQ(to_text(interpret(point, *point.fixed_format, words, {})), expected) << name;
    }
    EXPECT_EQ(point_of(map, "energy").polling.interval, std::chrono::seconds{30});
    EXPECT_EQ(point_of(map, "pump").access, model::Access::read_write);
    EXPECT_EQ(point_of(map, "boost").access, model::Access::write);
    EXPECT_EQ(map->modbus.timeout, std::chrono::seconds{2});
    EXPECT_FALSE(map->modbus.functions.contains(6));
}

TEST(ImportHomeAssistant, AllThatIsNotCarriedOverIsListed) {
    std::vector<std::string> notes;
    for (const auto& note : imported(home_assistant_file).notes) notes.push_back(to_text(note));
    EXPECT_THAT(notes, testing::ElementsAre(
                           HasSubstr("3: the hub's type, port"), HasSubstr("9: 'Energy' is without its unique_id"),
                           HasSubstr("11: 'Odd' is left out: its data_type 'custom'"),
                           HasSubstr("12: 'Octal' is left out: its address '030'"),
                           HasSubstr("13: 'Fuel' is without its device_class"), HasSubstr("20: 'Flap' is left out")));
}

TEST(ImportHomeAssistant, AClimateGivesItsTemperatureAndItsTarget) {
    EXPECT_EQ(
        points_in(imported("modbus:\n- climates: [{name: Hall, address: 1, target_temp_register: 2, max_temp: 28}]")),
        "  hall_temperature: {table: holding, address: 1, type: i16, unit: °C, device_class: temperature}\n"
        "  hall_target: {table: holding, address: 2, type: i16, unit: °C, device_class: temperature, access: rw, "
        "min: 5, max: 28}\n");
}

}  // namespace
}  // namespace rtu2mqtt::importer
