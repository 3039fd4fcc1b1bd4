#include "config/map/overrides.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/map/checks.hpp"

namespace rtu2mqtt::config {
namespace {

using model::Decimal;

Node with_key(const Node& mapping, const std::string& key, const Node& value) {
    return overlaid(mapping, Node{value.position(), std::vector<Entry>{{Node{value.position(), key}, value}}});
}

/// The cases without the keys that the site gives, which would otherwise lose to them.
Node cases_yielding_to(const Node& cases, const Node& site) {
    std::vector<Node> items;
    for (const Node& written : cases.items()) {
        Node item = yielding_to(written, site);
        for (const Entry& entry : site.entries()) item = without(item, {entry.key.text()});
        items.push_back(std::move(item));
    }
    return Node{cases.position(), std::move(items)};
}

bool encloses(const model::Range& outer, const model::Range& inner) {
    return outer.contains(inner.low) && outer.contains(inner.high);
}

bool has_code(const model::Point& point, std::int64_t code) {
    return std::ranges::any_of(point.cases, [&](const model::Case& each) {
        return each.labels && std::ranges::count(*each.labels, code, &model::Label::code) != 0;
    });
}

bool gains_codes(const model::Point& original, const model::Point& point) {
    if (original.kind() != model::Kind::label || point.access == model::Access::read) return false;
    return std::ranges::any_of(point.cases, [&](const model::Case& each) {
        return !each.labels ||
               std::ranges::any_of(*each.labels, [&](const auto& label) { return !has_code(original, label.code); });
    });
}

bool widens_allowed(const model::Writing& before, const model::Writing& after) {
    return !before.allowed.empty() && std::ranges::any_of(after.allowed, [&](const model::Range& range) {
        return std::ranges::none_of(before.allowed, [&](const model::Range& outer) { return encloses(outer, range); });
    });
}

void refuse_loosening(const Section& site, const model::Point& original, const model::Point& point) {
    const auto refuse_if = [&](bool is_looser, std::string_view key) {
        if (!is_looser || !site[key]) return;
        site[key].reject(
            fmt::format("this loosens a guard that the map sets on {}; a site may only tighten it", point.name));
    };
    const model::Writing& before = original.writing;
    const model::Writing& after = point.writing;
    const bool only_drops_writing = original.access == model::Access::read_write && point.access == model::Access::read;
    refuse_if(point.access != original.access && !only_drops_writing, "access");
    refuse_if(original.role == model::Role::internal && point.role != model::Role::internal, "internal");
    refuse_if(original.secret && !point.secret, "secret");
    refuse_if(before.dangerous && site["dangerous"].boolean() == false, "dangerous");
    refuse_if(before.if_changed && !after.if_changed, "write_if_changed");
    refuse_if(before.resets_others && !after.resets_others, "resets_others");
    refuse_if(before.verify && !after.verify, "verify");
    refuse_if(after.interval < before.interval, "write_interval");
    refuse_if(before.session && after.session != before.session, "session");
    refuse_if(before.raw_range && after.raw_range && !encloses(*before.raw_range, *after.raw_range), "raw_range");
    refuse_if(before.press && after.press != before.press, "press");
    refuse_if(after.safe != before.safe, "safe");
    refuse_if(!before.cancels.empty(), "cancels");
    refuse_if(point.access != model::Access::read && point.kind() != original.kind(), "type");
    refuse_if(widens_allowed(before, after), "allowed");
    refuse_if(gains_codes(original, point), "enum");

    // The map's limits and labels may stand in its cases, and the site's cases could set others.
    if (site["cases"] && point.access != model::Access::read) {
        site["cases"].reject("a site cannot replace the cases of a writable point; extend the map instead");
    }
}

/// The widest that the map's limits ever are, as far as that does not depend on other points.
std::optional<model::Range> fixed_limits(const model::Point& point) {
    const Decimal endless = *Decimal::parse("1e300");
    std::optional<model::Range> widest;
    for (const model::Case& each : point.cases) {
        model::Range range{Decimal{} - endless, endless};
        if (const auto format = format_in_case(point, each)) {
            if (format->min) range.low = format->min->value;
            if (format->max) range.high = format->max->value;
        } else {
            if (each.min) range.low = each.min->evaluate({}).value_or(range.low);
            if (each.max) range.high = each.max->evaluate({}).value_or(range.high);
        }
        widest = widest ? model::Range{std::min(widest->low, range.low), std::max(widest->high, range.high)} : range;
    }
    return widest;
}

std::optional<Decimal> read_site_limit(const Setting& setting, const model::Point& point) {
    auto limit = setting.number();
    if (!limit) return std::nullopt;
    if (point.kind() != model::Kind::number)
        return setting.reject(point.name + " is not a number, so it has no limits");
    const auto fixed = fixed_limits(point);
    if (!fixed || fixed->contains(*limit)) return limit;
    const bool is_low = *limit < fixed->low;
    return setting.reject_value(fmt::format("is {} {} that the map sets on {}; a site may only narrow limits",
                                            is_low ? "below the minimum" : "above the maximum",
                                            (is_low ? fixed->low : fixed->high).text(), point.name));
}

}  // namespace

PointDraft overridden(PointDraft draft, const Node& site) {
    const Node in_map = layered(draft.defaults, draft.own);
    Node changes = without(site, {"min", "max"});
    if (in_map["cases"].is_list() && site.find("cases") == nullptr) {
        changes = with_key(changes, "cases", cases_yielding_to(in_map["cases"], changes));
    }
    for (const char* added_to : {"refuse_when", "unknown_when", "invalid"}) {
        if (const Node* more = site.find(added_to))
            changes = with_key(changes, added_to, merged(in_map[added_to], *more));
    }
    // The map's class stays where it fits the site's unit, and is no mistake where it does not.
    if (const Node& only = in_map["device_class"];
        site.find("unit") != nullptr && site.find("device_class") == nullptr && only.is_scalar()) {
        changes = with_key(changes, "device_class", Node{only.position(), std::vector<Node>{only}});
    }
    if (site.find("address") != nullptr || site.find("register") != nullptr) draft.shift = 0;
    draft.own = layered(draft.own, changes);
    return draft;
}

void tighten(const Section& site, const model::Point& original, model::Point& point) {
    refuse_loosening(site, original, point);
    auto low = read_site_limit(site["min"], point);
    auto high = read_site_limit(site["max"], point);
    if (low && high && *low > *high) site["min"].reject_value("is above the max");
    point.writing.site_min = std::move(low);
    point.writing.site_max = std::move(high);
}

}  // namespace rtu2mqtt::config
