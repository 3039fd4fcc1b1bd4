#include "commissioning/fingerprint.hpp"

#include <algorithm>

#include "model/format.hpp"
#include "model/lists.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::commissioning {

using model::PointIndex;

std::optional<std::vector<PointIndex>> fingerprint_points(const model::DeviceMap& map) {
    if (!map.fingerprint) return std::nullopt;
    const model::Fingerprint& fingerprint = *map.fingerprint;
    std::vector<PointIndex> points;
    const auto add = [&](PointIndex point) {
        for (const PointIndex input : map.points[point].depends_on) model::add_once(points, input);
        model::add_once(points, point);
    };
    for (const auto& text : fingerprint.texts) add(text.point);
    if (fingerprint.when) std::ranges::for_each(fingerprint.when->inputs(), add);

    const bool is_out_of_bounds = std::ranges::any_of(points, [&](PointIndex index) {
        const model::Point& point = map.points[index];
        return model::holds_bits(point.field.table) || point.secret || point.access == model::Access::write;
    });
    const bool fits_anything = points.empty() && fingerprint.identity.empty();
    if (is_out_of_bounds || fits_anything) return std::nullopt;
    return points;
}

std::string identity_text(const modbus::Reply& reply) {
    std::string identity;
    for (const auto& [number, bytes] : reply.objects) {
        if (!identity.empty()) identity += ' ';
        identity += model::trimmed(model::is_utf8(bytes) ? bytes : model::latin1_to_utf8(bytes));
    }
    return identity;
}

bool identity_fits(const model::DeviceMap& map, const std::string& identity) {
    return map.fingerprint && identity.find(map.fingerprint->identity) != std::string::npos;
}

bool registers_fit(const model::DeviceMap& map, const std::vector<model::Words>& words) {
    const auto points = fingerprint_points(map);
    if (!points || points->size() != words.size()) return false;

    std::vector<model::Value> values(map.points.size());
    for (std::size_t place = 0; place < words.size(); ++place) {
        const PointIndex index = (*points)[place];
        const auto format = model::resolve_format(map.points[index], values);
        if (format) values[index] = model::interpret(map.points[index], *format, words[place], values);
    }
    const auto text_fits = [&](const model::Fingerprint::TextPattern& text) {
        const model::Value& value = values[text.point];
        return model::is_known(value) && model::matches_pattern(text.pattern, model::to_text(value));
    };
    const auto& when = map.fingerprint->when;
    return std::ranges::all_of(map.fingerprint->texts, text_fits) && (!when || when->holds(values).value_or(false));
}

}  // namespace rtu2mqtt::commissioning
