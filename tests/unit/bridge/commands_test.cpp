#include <gmock/gmock.h>

#include <map>

#include "bridge/audit.hpp"
#include "bridge/group_command.hpp"

namespace rtu2mqtt::bridge {
namespace {

using model::Status;
using testing::ElementsAre;
using testing::IsEmpty;

class Group : public testing::Test {
protected:
    void command(bool is_safe) {
        const Deliver deliver = [this](const model::Command& one, const device::OnResult& on_result) {
            if (!one.dry_run) written.push_back(one.target);
            const auto& answers = one.dry_run ? checks : writes;
            const auto answer = answers.find(one.target);
            on_result({.target = one.target, .status = answer == answers.end() ? Status::ok : answer->second});
        };
        command_group({.target = "set"}, {"a", "b", "c"}, is_safe, deliver, [this](const model::CommandResult& result) {
            results.push_back(result.target + " " + std::string{to_text(result.status)});
        });
    }

    std::map<std::string, Status> checks;
    std::map<std::string, Status> writes;
    std::vector<std::string> written;
    std::vector<std::string> results;
};

TEST_F(Group, EachMemberIsWrittenAndHasAResult) {
    checks["a"] = writes["a"] = Status::unchanged;
    command(false);
    EXPECT_THAT(results, ElementsAre("a unchanged", "b ok", "c ok", "set ok"));
}

TEST_F(Group, NoneIsWrittenWhenOneFailsItsCheck) {
    checks["c"] = Status::rejected;
    command(false);
    EXPECT_THAT(written, IsEmpty());
    EXPECT_THAT(results, ElementsAre("a rejected", "b rejected", "c rejected", "set rejected"));
}

TEST_F(Group, TheSafeValueReachesEveryMemberWhateverTheOthersDo) {
    checks["a"] = writes["a"] = Status::rejected;
    command(true);
    EXPECT_THAT(written, ElementsAre("a", "b", "c"));
    EXPECT_THAT(results, ElementsAre("a rejected", "b ok", "c ok", "set failed"));
}

TEST(GroupResult, ListsWhatAnyMemberTookAndNotWhatOnlyOneHolds) {
    const Deliver deliver = [](const model::Command& one, const device::OnResult& on_result) {
        const bool takes = one.target == "a";
        on_result({.target = one.target,
                   .status = takes ? Status::ok : Status::failed,
                   .values = {{.name = "run", .wanted = false, .after = !takes, .written = takes}}});
    };
    std::string last;
    command_group({.target = "set"}, {"a", "b"}, true, deliver, [&](const auto& result) { last = to_json(result); });
    EXPECT_EQ(last, R"({"status":"failed","reason":"a: ok; b: failed","values":{"run":false},"written":["run"]})");
}

TEST(Audit, GivesPointOldAndNewValueStatusAndReasonOnOneLine) {
    const model::CommandResult result{
        .target = "booster",
        .id = R"("x")",
        .status = Status::rejected,
        .reason = "too high",
        .values = {{"setpoint", model::Decimal{3}, model::Decimal{7}}, {"tag", {}, model::Text{"a\nb"}}}};
    EXPECT_EQ(audit_line(result),
              R"(audit: set booster setpoint 3 -> 7, tag None -> a\nb: rejected (too high) id "x")");
}

}  // namespace
}  // namespace rtu2mqtt::bridge
