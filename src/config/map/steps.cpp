// The steps that open access and edit sessions.
#include <fmt/core.h>

#include "config/keys.hpp"
#include "config/map/instrument.hpp"

namespace rtu2mqtt::config {
namespace {

class StepReader {
public:
    StepReader(Scope& scope, const ReachCheck& reach) : scope_{scope}, reach_{reach} {}

    [[nodiscard]] model::Steps steps(const Setting& list) const {
        model::Steps steps;
        for (const Setting& item : list.items()) {
            if (auto step = read_step(Setting{item.node(), "a step", list.report()})) steps.push_back(std::move(*step));
        }
        return steps;
    }

private:
    [[nodiscard]] std::optional<model::Step> read_step(const Setting& setting) const {
        const std::size_t before = setting.report().count();
        const Section step = setting.section(keys::step);
        if (setting.report().count() != before) return std::nullopt;

        const std::size_t size = setting.node().entries().size();
        if (step["write"] && size == (step["value"] ? 2 : 1)) return read_write(step);
        const bool is_check = size == 1 ? bool{step["expect"]} : size == 2 && step["await"] && step["within"];
        if (!is_check) {
            return setting.reject("must be write with value, expect alone, or await with within");
        }
        auto test = scope_.expression(step[step["await"] ? "await" : "expect"]);
        const auto within = step["within"].duration(std::chrono::milliseconds{1});
        if (!test) return std::nullopt;
        return model::CheckStep{std::move(*test), within.value_or(model::Duration{})};
    }

    [[nodiscard]] std::optional<model::Step> read_write(const Section& step) const {
        const Setting target = step["write"];
        const auto index = scope_.point(target);
        if (!index || scope_.is_broken(*index)) return std::nullopt;
        const model::Point& point = scope_.map().points[*index];
        if (point.field.table != model::Table::coil && point.field.table != model::Table::holding) {
            return target.reject_value("is not a coil or a holding register, so it cannot be written");
        }
        if (model::is_partial(point.field)) return target.reject_value("is part of a register; steps write whole ones");
        const auto format = point.cases.front().when ? std::nullopt : format_in_case(point, point.cases.front());
        if (!format) return target.reject_value("has a format that depends on other points; a step needs a fixed one");
        reach_.writing(point);

        const Setting value = point.writing.press ? step["value"] : step.required("value");
        const auto payload = point.writing.press && !value ? "PRESS" : value.text();
        if (!payload) return std::nullopt;
        if (value.node().is_secret() && !point.secret) {
            return target.reject_value("is given a secret, which traces would show; mark the point secret: true");
        }
        const auto number = point.kind() == model::Kind::number ? parse_number(*payload) : std::nullopt;
        auto setting = model::prepare(point, *format, number ? number->text() : *payload);
        if (setting && !format->limit_problem) {
            if (auto within = model::check_limits(point, *format, setting->value); !within) {
                setting = model::failure(within.error());
            }
        }
        if (setting) return model::WriteStep{*index, std::move(setting->words)};
        return value.reject(fmt::format("{} cannot take it: {}", point.name,
                                        point.secret ? "it does not fit" : discreet(value, setting.error())));
    }

    Scope& scope_;
    const ReachCheck& reach_;
};

}  // namespace

void read_steps(const Section& top, Scope& scope, const ReachCheck& reach, model::DeviceMap& map) {
    const StepReader reader{scope, reach};
    if (top["access"]) {
        const Section written = top["access"].section(keys::access);
        model::AccessRules access{.open = reader.steps(written["open"]),
                                  .confirm = scope.expression(written["confirm"]),
                                  .keep_alive = written["keep_alive"].duration(std::chrono::milliseconds{100}),
                                  .close = reader.steps(written["close"]),
                                  .refused = written["refused"].text().value_or("")};
        access.retry = written["retry"].duration(std::chrono::milliseconds{1}).value_or(access.retry);
        map.access = std::move(access);
    }
    std::size_t place = 0;
    for (const auto& [name, body] : top["sessions"].entries()) {
        const Section written = body.section(keys::session);
        model::EditSession& session = map.sessions[place++];
        session.open = reader.steps(written["open"]);
        session.commit = reader.steps(written["commit"]);
        session.quiet = written["quiet"].duration().value_or(model::Duration{});
        session.abort = reader.steps(written["abort"]);
    }
}

}  // namespace rtu2mqtt::config
