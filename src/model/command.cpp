#include "model/command.hpp"

#include <array>

#include "model/text.hpp"

namespace rtu2mqtt::model {
namespace {

void add_json_item(std::string& list, const std::string& item) {
    if (!list.empty()) list += ',';
    list += item;
}

}  // namespace

std::string_view to_text(Status status) {
    constexpr std::array names{"ok", "unchanged", "rejected", "superseded", "failed", "unconfirmed"};
    return names.at(static_cast<std::size_t>(status));
}

const Value& reported_value(const CommandResult& result, const ValueOutcome& outcome) {
    const bool holds_another = result.status == Status::failed && is_known(outcome.after);
    return result.verb == Verb::get || holds_another ? outcome.after : outcome.wanted;
}

std::string to_json(const CommandResult& result) {
    std::string values;
    std::string written;
    for (const ValueOutcome& outcome : result.values) {
        add_json_item(values, json_string(outcome.name) + ':' + to_json(reported_value(result, outcome)));
        if (outcome.written) add_json_item(written, json_string(outcome.name));
    }

    std::string json = R"({"status":)" + json_string(to_text(result.status));
    json += R"(,"reason":)" + json_string(result.reason);
    if (result.id) json += R"(,"id":)" + *result.id;
    if (!result.record.empty()) json += R"(,"record":)" + json_string(result.record);
    json += R"(,"values":{)" + values + '}';
    if (result.status == Status::failed || result.status == Status::unconfirmed) {
        json += R"(,"written":[)" + written + ']';
    }
    return json + '}';
}

}  // namespace rtu2mqtt::model
