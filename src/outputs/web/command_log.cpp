#include "outputs/web/command_log.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/text.hpp"

namespace rtu2mqtt::outputs::web {
namespace {

constexpr std::size_t most_values_listed = 6;

std::string summary_of(const model::CommandResult& result) {
    std::string summary;
    const std::size_t listed = std::min(result.values.size(), most_values_listed);
    for (std::size_t i = 0; i < listed; ++i) {
        const model::ValueOutcome& outcome = result.values[i];
        const model::Value& value = result.verb == model::Verb::get ? outcome.after : outcome.wanted;
        summary += (i == 0 ? "" : ", ") + model::printable(outcome.name, 48);
        if (is_known(value)) summary += " = " + model::printable(to_text(value), 40);
    }
    if (listed < result.values.size()) summary += fmt::format(" and {} more", result.values.size() - listed);
    if (result.record.empty()) return summary;
    return fmt::format("{} {}: {}", result.verb == model::Verb::get ? "read" : "write",
                       model::printable(result.record, 48), summary);
}

}  // namespace

void CommandLog::note(const model::CommandResult& result, model::WallTime now) {
    ++counts_.at(static_cast<std::size_t>(result.status));
    recent_.push_front({.number = recent_.empty() ? 1 : recent_.front().number + 1,
                        .at = now,
                        .target = model::printable(result.target, 48),
                        .status = result.status,
                        .summary = summary_of(result),
                        .reason = model::printable(result.reason, 300)});
    if (recent_.size() > capacity) recent_.pop_back();
}

}  // namespace rtu2mqtt::outputs::web
