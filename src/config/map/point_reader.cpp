#include "config/map/point_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/keys.hpp"
#include "model/device_class.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::config {
namespace {

using model::Access;
using model::Decimal;

bool is_hexadecimal(const Setting& setting) { return setting.node().text().find_first_of("xX") != std::string::npos; }

/// Why the registers could never hold this raw number, signed or as a bit pattern.
std::optional<std::string> why_impossible(const Setting& written, const Decimal& raw, const model::Field& field) {
    if (field.type == model::Type::f32 || field.type == model::Type::f64) {
        if (is_hexadecimal(written)) return "is a bit pattern; give the number that it stands for";
        return std::nullopt;
    }
    const unsigned width = std::min(64U, 16U * field.length);
    const std::uint64_t highest = ~std::uint64_t{0} >> (64U - width);
    const model::Range possible{Decimal{-1} - Decimal::from_unsigned(highest / 2), Decimal::from_unsigned(highest)};
    if (possible.contains(raw) && raw.decimals() == 0) return std::nullopt;
    return fmt::format("is not a raw value of {} bits; give it as the registers hold it, before scaling", width);
}

std::vector<model::Sentinel> read_sentinels(const PointKeys& keys, const model::Field& field) {
    std::vector<model::Sentinel> sentinels;
    const bool applies = field.type != model::Type::string && !holds_bits(field.table);
    for (const auto& [key, value] : keys.only_if(applies, "invalid", "registers that are not strings").entries()) {
        auto raw = key.number();
        auto reason = value.text();
        if (!raw || !reason) continue;
        if (const auto cause = why_impossible(key, *raw, field); !cause) {
            sentinels.push_back({std::move(*raw), std::move(*reason)});
        } else if (keys.owns("invalid")) {
            key.reject_value(*cause);
        }
    }
    return sentinels;
}

std::optional<model::Duration> read_max_age(const PointKeys& keys, const model::Point& point) {
    const Setting given = keys.only_if(point.is_polled(), "max_age", "a point that is polled at an interval");
    const auto max_age = given.duration(std::chrono::milliseconds{1});
    if (!max_age || !point.polling.interval || *max_age > *point.polling.interval) return max_age;
    return given.reject_value(fmt::format("must be longer than the interval of {}, which is {}", point.name,
                                          model::to_text(*point.polling.interval)));
}

model::Polling read_polling(const PointKeys& keys, const model::Point& point) {
    model::Polling polling;
    polling.poll_class = keys["poll"].choice<model::PollClass>(choices::poll).value_or(polling.poll_class);
    polling.interval = keys["interval"].duration();
    polling.alone = keys["read_alone"].boolean().value_or(false);
    polling.deadband = keys.only_if(is_numeric(point.field), "deadband", "numbers").number();
    if (polling.deadband && *polling.deadband < Decimal{}) keys["deadband"].reject("cannot be negative");
    for (const Setting& item : keys.only_if(!is_textual(point.field.type), "read_twice", "numbers").items()) {
        if (auto value = item.number()) polling.read_twice.push_back(std::move(*value));
    }
    return polling;
}

std::optional<Decimal> read_press(const PointKeys& keys, const model::Point& point) {
    const Setting press = keys.only_if(point.access == Access::write && !is_textual(point.field.type), "press",
                                       "a button, which has access: w and is not text");
    if (is_numeric(point.field)) {
        auto raw = press.number();
        if (raw && !model::encode(point.field, *raw)) return press.reject_value("does not fit the point's type");
        return raw;
    }
    const auto on = press.boolean();
    return on ? std::optional{Decimal{*on ? 1 : 0}} : std::nullopt;
}

model::Writing read_writing(const PointKeys& keys, Scope& scope, const model::Point& point) {
    model::Writing writing;
    writing.press = read_press(keys, point);
    writing.raw_range = keys.only_if(is_numeric(point.field), "raw_range", "numbers and enums").range();
    const Setting allowed = keys.only_if(is_numeric(point.field), "allowed", "numbers and enums");
    for (const Setting& item : allowed.items()) {
        if (auto range = item.range()) writing.allowed.push_back(std::move(*range));
    }
    if (allowed && !allowed.node().is_scalar() && allowed.node().items().empty()) {
        allowed.reject("needs at least one value; to forbid all writes, use access: r");
    }
    writing.refuse_when = scope.conditions(keys["refuse_when"]);
    writing.dangerous = keys["dangerous"].boolean().value_or(false) || point.secret;
    writing.if_changed = keys["write_if_changed"].boolean().value_or(false);
    writing.resets_others = keys["resets_others"].boolean().value_or(false);
    writing.verify = keys["verify"].boolean().value_or(true);
    writing.interval = keys["write_interval"].duration().value_or(model::Duration{});
    writing.safe = keys["safe"].text();
    for (const Setting& item : keys.only_if(bool{keys["safe"]}, "cancels", "a point with a safe value").items()) {
        if (const auto other = scope.point(item)) writing.cancels.push_back(*other);
    }
    writing.session = scope.session(keys["session"]);
    return writing;
}

bool fits_every_class(const model::Point& point, std::string_view state_class) {
    return std::ranges::all_of(point.cases, [&](const model::Case& meaning) {
        return std::ranges::all_of(meaning.device_classes,
                                   [&](const std::string& each) { return model::state_class_fits(each, state_class); });
    });
}

std::string read_state_class(const PointKeys& keys, const model::Point& point) {
    const Setting given = keys["state_class"];
    const auto place = given.choice(choices::state_class);
    const std::string_view wanted = place ? choices::state_class.at(*place) : "";
    if (wanted == "none") return {};
    if (point.kind() != model::Kind::number) {
        if (place) std::ignore = keys.only_if(false, "state_class", "numbers");
        return {};
    }
    if (place && fits_every_class(point, wanted)) return std::string{wanted};
    if (place && keys.owns("state_class")) given.reject_value("does not go with this device_class in Home Assistant");
    if (point.polling.poll_class != model::PollClass::measurement || point.access == Access::write) return {};
    for (const std::string_view usual : {"measurement", "total_increasing", "total"}) {
        if (fits_every_class(point, usual)) return std::string{usual};
    }
    return {};
}

model::Display read_display(const PointKeys& keys, const model::Point& point) {
    model::Display display;
    display.name = keys["name"].text().value_or(title_from(point.name));
    display.description = keys["description"].text().value_or("");
    display.state_class = read_state_class(keys, point);
    display.category = keys["category"].choice<model::Category>(choices::category).value_or(display.category);
    display.enabled = keys["enabled"].boolean().value_or(true);
    display.precision = keys.only_if(is_numeric(point.field), "precision", "numbers").integer(0, 15);
    display.icon = keys["icon"].text().value_or("");
    if (!display.icon.empty() && display.icon.find(':') == std::string::npos) {
        keys["icon"].reject_value("needs a prefix, as in mdi:pump");
    }
    return display;
}

Section checked_keys(const PointDraft& draft, Report& report) {
    const Node all =
        layered(draft.defaults, draft.own.is_empty() ? Node{draft.own.position(), std::vector<Entry>{}} : draft.own);
    return Setting{all, "point " + draft.name.text(), report}.section(keys::point);
}

}  // namespace

PointKeys::PointKeys(const PointDraft& draft, Report& report) : draft_{draft}, section_{checked_keys(draft, report)} {}

PointKeys PointKeys::in_case(const Node& point_case) const {
    std::vector<Entry> meanings;
    for (const Entry& entry : point_case.entries()) {
        const std::string& key = entry.key.text();
        if (key != "when" && std::ranges::count(keys::point_case, key) != 0) meanings.push_back(entry);
    }
    PointDraft draft = draft_;
    draft.own = layered(draft.own, Node{point_case.position(), std::move(meanings)});
    return {draft, report()};
}

Setting PointKeys::only_if(bool applies, std::string_view key, std::string_view whom) const {
    if (applies) return section_[key];
    if (owns(key)) section_[key].reject(fmt::format("is only for {}; remove it from {}", whom, draft_.name.text()));
    return {std::nullopt, {}, report()};
}

model::Point read_outline(const PointKeys& keys) {
    model::Point point{.name = keys.draft().name.text(), .field = read_field(keys)};
    point.access = keys["access"].choice<Access>(choices::access).value_or(Access::read);
    point.secret = keys["secret"].boolean().value_or(false);
    if (keys["internal"].boolean().value_or(false)) point.role = model::Role::internal;
    std::ignore = keys["overlaps"].boolean();
    if (keys["if_option"]) keys["if_option"].reject("belongs on a point, a block or a step of a map");
    if (point.access == Access::read) return point;

    const model::Field& field = point.field;
    const auto refuse = [&](const std::string& what) {
        keys["access"].reject(fmt::format("{} is {}, which cannot be written; give it access: r", point.name, what));
    };
    if (field.table == model::Table::discrete || field.table == model::Table::input) {
        refuse(fmt::format("in the {} table", to_text(field.table)));
    } else if (field.type == model::Type::hours || field.type == model::Type::version) {
        refuse(fmt::format("of type {}", to_text(field.type)));
    } else if (field.flag && keys["mask"]) {
        refuse("a mask");
    }
    return point;
}

void read_details(const PointKeys& keys, Scope& scope, model::Point& point) {
    point.writing = read_writing(keys, scope, point);
    point.cases = read_cases(keys, scope, point);
    point.sentinels = read_sentinels(keys, point.field);
    point.unknown_when = scope.conditions(keys["unknown_when"]);
    point.polling = read_polling(keys, point);
    point.polling.max_age = read_max_age(keys, point);
    point.display = read_display(keys, point);
}

}  // namespace rtu2mqtt::config
