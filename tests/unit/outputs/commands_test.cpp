#include "outputs/topics/commands.hpp"

#include <gmock/gmock.h>

#include <random>

#include "model/text.hpp"
#include "unit/outputs/example_device.hpp"

namespace rtu2mqtt::outputs::test {
namespace {

using topics::TopicNames;
using Assignments = std::vector<model::Assignment>;

std::optional<model::Command> parsed(const std::string& topic, mqtt::Incoming message, mqtt::BrokerTerms terms = {}) {
    static const auto map = example_map();
    const auto whole_topic = "site/a/" + topic;
    const auto levels = TopicNames{"site/a"}.below_base(whole_topic);
    return topics::parse_command(levels, message, topic.starts_with("meter/") ? &map : nullptr, terms);
}

model::Command command_for(const std::string& topic, std::string_view payload) {
    return *parsed(topic, {.payload = payload});
}

Assignments values_for(const std::string& topic, std::string_view payload) {
    const auto command = command_for(topic, payload);
    EXPECT_EQ(command.defect, std::nullopt) << payload;
    return command.values;
}

std::string defect_for(const std::string& topic, std::string_view payload) {
    return command_for(topic, payload).defect.value_or("no defect");
}

TEST(CommandsTest, ASetterCarriesItsPayloadAsItIsEvenForWhatIsUnknown) {
    EXPECT_EQ(values_for("meter/setpoint/set", " 3.50"), (Assignments{{"setpoint", " 3.50"}}));
    EXPECT_EQ(values_for("meter/nothing/set", "1"), (Assignments{{"nothing", "1"}}));
    EXPECT_EQ(command_for("nobody/level/set", "1").target, "nobody");
}

TEST(CommandsTest, ABatchKeepsItsOrderAndEveryDigit) {
    const auto payload = R"({"values": {"z": 9007199254740993, "b": 0.10000000000000000001, "c": true, "d": "é",
                                        "e": 123456789012345678901234567890, "f": false}, "id": "a\"b"})";
    EXPECT_EQ(values_for("meter/set", payload), (Assignments{{"z", "9007199254740993"},
                                                             {"b", "0.10000000000000000001"},
                                                             {"c", "ON"},
                                                             {"d", "é"},
                                                             {"e", "123456789012345678901234567890"},
                                                             {"f", "OFF"}}));
    EXPECT_EQ(command_for("meter/set", payload).id, R"("a\"b")");
    EXPECT_EQ(command_for("meter/set", R"({"id": 17, "values": {"a": 1}})").id, "17");
}

TEST(CommandsTest, EachDefectOfABatchIsNamedWithoutQuotingIt) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"", "empty"},
        {"hunter2", "not valid JSON"},
        {R"({"values": {"password": "hunter2)", "not valid JSON"},
        {R"({"values": {"a": 1}} hunter2)", "not valid JSON"},
        {R"({"values": {"a": NaN}})", "not valid JSON"},
        {R"({"values": {"a": 1e999}})", "not valid JSON"},
        {R"({"values": {"a": 1}})" + std::string{"\0x", 2}, "zero byte"},
        {"{\"values\": {\"a\": \"\xff\"}}", "UTF-8"},
        {R"("hunter2")", "not a JSON object"},
        {"{}", "no `values`"},
        {R"({"values": {}})", "empty"},
        {R"({"values": ["hunter2"]})", "must be an object"},
        {R"({"values": {"a": null}})", "must be a number"},
        {R"({"values": {"a": [1]}})", "must be a number"},
        {R"({"values": {"a": {"b": 1}}})", "must be a number"},
        {R"({"values": {"a": 1, "a": 2}})", "twice"},
        {R"({"values": {"a": 1}, "values": {"b": 2}})", "twice"},
        {R"({"values": {"a": 1}, "hunter2": 1})", "other than"},
        {R"({"values": {"a": 1}, "id": [1]})", "`id`"},
        {std::string(60'000, '['), "nested too deeply"},
        {R"({"values": {"a": 1}})" + std::string(65'536, ' '), "64 KiB"},
    };
    for (const auto& [payload, words] : cases) {
        const auto defect = defect_for("meter/set", payload);
        EXPECT_THAT(defect, testing::HasSubstr(words)) << payload.substr(0, 80);
        EXPECT_THAT(defect, testing::Not(testing::HasSubstr("hunter2")));
    }
}

TEST(CommandsTest, ABadCommandKeepsItsIdAndNamesButNoValue) {
    const auto command = *parsed("meter/set", {.payload = R"({"values": {"a": 1}, "id": "x"})", .retained = true});
    EXPECT_THAT(command.defect, testing::Optional(testing::HasSubstr("retained")));
    EXPECT_EQ(command.id, R"("x")");
    EXPECT_EQ(command.values, (Assignments{{"a", ""}}));
    EXPECT_EQ(command_for("meter/set", R"({"id": "y", "values": {"a": )").id, R"("y")");
}

TEST(CommandsTest, ARedeliveryIsNoSecondCommand) {
    EXPECT_TRUE(parsed("meter/setpoint/set", {.payload = "1", .redelivered = true})->defect);
}

TEST(CommandsTest, ClearingARetainedCommandNeverWrites) {
    EXPECT_TRUE(parsed("meter/tag/set", {.retained = true})->defect);
    EXPECT_TRUE(parsed("meter/tag/set", {}, {.shows_retain = false})->defect);
    EXPECT_TRUE(parsed("meter/setpoint/set", {})->defect);
    EXPECT_TRUE(parsed("meter/step/get", {})->defect);
    EXPECT_EQ(values_for("meter/tag/set", ""), (Assignments{{"tag", ""}}));
}

TEST(CommandsTest, ARecordTakesItsKeysFlatOrNested) {
    const Assignments index{{"program", "1"}, {"step", "2"}};
    EXPECT_EQ(values_for("meter/step/get", R"({"program": 1, "step": 2})"), index);
    EXPECT_EQ(values_for("meter/step/get", R"({"id": 5, "index": {"program": 1, "step": 2}})"), index);
    EXPECT_EQ(values_for("meter/step/get", "7"), (Assignments{{"", "7"}}));
    EXPECT_EQ(values_for("meter/step/get", R"({"index": 7})"), (Assignments{{"", "7"}}));
    EXPECT_EQ(command_for("meter/step/get", "7").verb, model::Verb::get);

    const Assignments step{{"program", "1"}, {"duration", "30"}};
    EXPECT_EQ(values_for("meter/step/set", R"({"program": 1, "duration": 30})"), step);
    EXPECT_EQ(values_for("meter/step/set", R"({"index": {"program": 1}, "values": {"duration": 30}})"), step);
    EXPECT_EQ(command_for("meter/step/set", "{}").record, "step");

    EXPECT_THAT(defect_for("meter/step/set", R"({"a": 1, "values": {"a": 2}})"), testing::HasSubstr("twice"));
    EXPECT_THAT(defect_for("meter/step/get", R"({"values": {"a": 2}})"), testing::HasSubstr("takes no"));
    EXPECT_THAT(defect_for("meter/step/set", "7"), testing::HasSubstr("not a JSON object"));
}

TEST(CommandsTest, ATargetThatCannotHaveAResultTopicIsIgnored) {
    for (const std::string& target : {std::string{}, std::string{"a\nb"}, std::string{"\xff"}, std::string(300, 'a')}) {
        EXPECT_FALSE(parsed(target + "/set", {.payload = "{}"}));
    }
    EXPECT_FALSE(parsed("meter/get", {.payload = "{}"}));
    EXPECT_FALSE(parsed("meter/a/b/set", {.payload = "{}"}));
}

TEST(CommandsTest, AGarbledCommandHasADefectOrHasOnlyValidText) {
    std::mt19937 random{1};
    for (int round = 0; round < 3000; ++round) {
        std::string payload = R"({"id": "x", "values": {"tag": "a\u00e9", "setpoint": -1.5e1}})";
        for (int edit = 0; edit <= round % 3; ++edit) payload[random() % payload.size()] = static_cast<char>(random());
        const auto command = command_for("meter/set", payload);
        ASSERT_TRUE(command.defect || !command.values.empty()) << payload;
        for (const auto& value : command.values) {
            ASSERT_TRUE(command.defect ? value.payload.empty() : model::is_utf8(value.name + value.payload)) << payload;
        }
    }
}

}  // namespace
}  // namespace rtu2mqtt::outputs::test
