#include "model/json.hpp"

#include <gtest/gtest.h>

#include <cstdint>
#include <limits>
#include <nlohmann/json.hpp>

namespace rtu2mqtt::model {
namespace {

TEST(Json, KeepsDigitsAndOrder) {
    const Json json = Json::object({{"z", *Decimal::parse("0.1234567890123456789012")},
                                    {"a", std::numeric_limits<std::uint64_t>::max()},
                                    {"small", std::uint8_t{7}},
                                    {"flag", true},
                                    {"label", Value{Label{"Auto", 2}}},
                                    {"unknown", Value{}},
                                    {"absent", std::optional<int>{}},
                                    {"list", std::vector<std::string>{"x", ""}}});
    EXPECT_EQ(json.text(), R"({"z":0.1234567890123456789012,"a":18446744073709551615,"small":7,"flag":true,)"
                           R"("label":"Auto","unknown":null,"absent":null,"list":["x",""]})");
}

TEST(Json, EscapesKeysAndText) {
    EXPECT_EQ(Json::object({{"a\"b", "\\\n\xff"}}).text(), R"({"a\"b":"\\\u000a\ufffd"})");
}

TEST(Json, SparseObjectKeepsZeroAndFalse) {
    const Json json = Json::sparse_object(
        {{"a", ""}, {"b", 0}, {"c", Json::array()}, {"d", false}, {"e", Json::object()}, {"f", Json{}}});
    EXPECT_EQ(json.text(), R"({"b":0,"d":false})");
}

TEST(Json, IndentsAsAnotherLibraryDoes) {
    const Json json = Json::object({{"text", R"({},["\": \)"},
                                    {"none", Json::object()},
                                    {"items", Json::array().push_back(Json::array()).push_back(std::vector{1, -2})}});
    EXPECT_EQ(json.indented(), nlohmann::ordered_json::parse(json.text()).dump(2));
}

}  // namespace
}  // namespace rtu2mqtt::model
