#include "config/map/instrument.hpp"

#include <algorithm>

#include "config/keys.hpp"

namespace rtu2mqtt::config {
namespace {

std::optional<model::PointIndex> readable_point(const Setting& name, const Scope& scope) {
    const auto index = scope.point(name);
    if (!index) return std::nullopt;
    const model::Point& point = scope.map().points[*index];
    if (point.secret || point.access == model::Access::write) return name.reject_value("is never read; name another");
    return index;
}

std::optional<model::Fingerprint> read_fingerprint(const Setting& setting, Scope& scope) {
    if (!setting) return std::nullopt;
    const Section written = setting.section(keys::fingerprint);
    model::Fingerprint fingerprint{.identity = written["identity"].text().value_or(""),
                                   .when = scope.expression(written["when"])};
    for (const auto& [name, value] : written["text"].entries()) {
        const auto point = readable_point(name, scope);
        const auto pattern = value.text();
        if (point && pattern) fingerprint.texts.push_back({*point, *pattern});
    }
    if (setting.node().entries().empty())
        return setting.reject("would fit any instrument; give identity, text or when");
    return fingerprint;
}

model::LineSupport read_supports(const Section& written) {
    constexpr auto formats = words("8N1", "8E1", "8O1", "8N2", "8E2", "8O2", "7N1", "7E1", "7O1", "7N2", "7E2", "7O2");
    constexpr auto protocols = words("rtu", "ascii");
    model::LineSupport supports;
    for (const Setting& item : written["bauds"].items()) {
        if (const auto baud = item.integer(50, 4'000'000)) supports.bauds.push_back(*baud);
    }
    for (const Setting& item : written["formats"].items()) {
        if (const auto place = item.choice(formats)) supports.formats.emplace_back(formats.at(*place));
    }
    for (const Setting& item : written["protocols"].items()) {
        if (const auto place = item.choice(protocols)) supports.protocols.emplace_back(protocols.at(*place));
    }
    return supports;
}

}  // namespace

model::ModbusRules read_modbus_rules(const Section& written) {
    model::ModbusRules rules;
    if (const Setting listed = written["functions"]) {
        const std::size_t before = listed.report().count();
        std::set<std::uint8_t> functions;
        for (const Setting& item : listed.items()) {
            const auto code = item.integer<std::uint8_t>(1, 127);
            if (code && (rules.functions.contains(*code) || *code == 8 || *code == 43)) {
                functions.insert(*code);
            } else if (code) {
                item.reject_value("is not supported; choose from 1, 2, 3, 4, 5, 6, 8, 15, 16 and 43");
            }
        }
        if (listed.report().count() == before) {
            rules.functions = std::move(functions);
        } else {
            rules.functions.insert(43);  // so that nothing else is blamed on a list that could not be read
        }
    }
    rules.max_read = written["max_read"].integer<std::uint16_t>(1, 125).value_or(rules.max_read);
    rules.max_write = written["max_write"].integer<std::uint16_t>(1, 123).value_or(rules.max_write);
    rules.max_gap = written["max_gap"].integer<std::uint16_t>(0, 2000).value_or(rules.max_gap);
    rules.timeout = written["timeout"].duration(std::chrono::milliseconds{1}).value_or(rules.timeout);
    rules.silence = written["silence"].duration().value_or(rules.silence);
    return rules;
}

void read_identity(const Section& top, Scope& scope, const ReachCheck& reach, model::DeviceMap& map) {
    const Section identity = top["identity"].section(keys::identity);
    map.identity = {.model = readable_point(identity["model"], scope),
                    .serial = readable_point(identity["serial"], scope),
                    .firmware = readable_point(identity["firmware"], scope),
                    .query = identity["query"].boolean().value_or(false)};
    if (map.identity.query) reach.identifying();

    map.fingerprint = read_fingerprint(top["fingerprint"], scope);
    map.supports = read_supports(top["supports"].section(keys::supports));

    map.address_by_broadcast = scope.point(top["address_by_broadcast"]);
    if (map.address_by_broadcast) reach.writing(map.points[*map.address_by_broadcast]);
}

}  // namespace rtu2mqtt::config
