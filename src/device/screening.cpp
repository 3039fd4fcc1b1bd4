// The guards that need only the command, the map and the site file.
#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "device/guards.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::device {

using model::DeviceMap;
using model::failure;
using model::Point;
using model::PointIndex;
using model::Result;

namespace {

std::string no_such(std::string_view what, const std::string& name, const std::vector<std::string>& names) {
    const auto close = model::nearest(name, names);
    return fmt::format("there is no {} \"{}\"{}", what, model::printable(name),
                       close ? fmt::format("; did you mean {}?", *close) : "");
}

Result<PointIndex> must_exist(const DeviceMap& map, const Order& order, const std::string& name) {
    if (const auto point = find_named(map, order.command.record, name)) return *point;
    std::vector<std::string> names;
    if (order.record) {
        const model::Record& record = map.records[*order.record];
        for (const PointIndex point : record.index) names.push_back(map.points[point].name);
        if (name.empty()) return failure(fmt::format("{} has several selectors; give each by name", record.name));
        for (const PointIndex point : record.fields) names.push_back(map.points[point].name);
        return failure(no_such("field", name, names));
    }
    for (const Point& point : map.points) {
        if (point.is_public()) names.push_back(point.name);
    }
    return failure(no_such("point", name, names));
}

Result<> must_be_allowed(const model::DeviceSpec& device, const Order& order, PointIndex index) {
    const Point& point = device.map->points[index];
    if (order.command.verb == model::Verb::get) return failure(fmt::format("{} is not part of the index", point.name));
    if (point.access == model::Access::read) return failure(fmt::format("{} is read-only", point.name));
    if (order.record ? device.writable_records.at(*order.record) : device.writable_points.at(index)) return {};

    const bool is_dangerous =
        order.record ? device.map->records[*order.record].dangerous : point.writing.dangerous || point.secret;
    return failure(fmt::format(
        "{} is not writable here; to allow it, add {} to the device's `writable` in the site file",
        order.record ? order.command.record : point.name, is_dangerous ? "its exact name (it is dangerous)" : "it"));
}

// Judged here as well as later, so that a bad value never takes the place of a good one that is waiting.
Result<> must_fit_fixed_limits(const Point& point, const std::string& payload) {
    if (!point.fixed_format) return {};
    auto fits = model::prepare(point, *point.fixed_format, payload).and_then([&](const model::Setting& setting) {
        return model::check_limits(point, *point.fixed_format, setting.value);
    });
    if (!fits) return failure(fmt::format("{}: {}", point.name, fits.error()));
    return {};
}

Result<> add_wish(Order& order, const model::DeviceSpec& device, const model::Assignment& assignment) {
    const DeviceMap& map = *device.map;
    const auto point = must_exist(map, order, assignment.name);
    if (!point) return failure(point.error());

    const bool is_selector = order.record && std::ranges::count(map.records[*order.record].index, *point) > 0;
    auto& wishes = is_selector ? order.index : order.wishes;
    if (std::ranges::count(wishes, *point, &Wish::point) > 0) {
        return failure(fmt::format("{} is given twice", map.points[*point].name));
    }
    if (auto allowed = is_selector ? Result<>{} : must_be_allowed(device, order, *point); !allowed) return allowed;
    wishes.push_back({*point, assignment.payload});
    return must_fit_fixed_limits(map.points[*point], assignment.payload);
}

Result<> must_have_whole_index(const DeviceMap& map, Order& order) {
    if (!order.record) return {};
    const auto& selectors = map.records[*order.record].index;
    for (const PointIndex selector : selectors) {
        if (std::ranges::count(order.index, selector, &Wish::point) == 0) {
            return failure(fmt::format("the index lacks {}", map.points[selector].name));
        }
    }
    std::ranges::sort(order.index, {}, [&](const Wish& wish) { return std::ranges::find(selectors, wish.point); });
    return {};
}

Result<> must_go_together(const DeviceMap& map, const Order& order) {
    if (order.command.verb == model::Verb::set && order.wishes.empty()) return failure("no value is given");
    for (const Wish& wish : order.wishes) {
        const Point& point = map.points[wish.point];
        if (point.role == model::Role::polling_switch && order.wishes.size() > 1) {
            return failure("polling is not in the device; set it on its own");
        }
        for (const Wish& other : order.wishes) {
            // It could not be told whether the value is meant in the old scale or the new.
            if (std::ranges::count(point.depends_on, other.point) > 0) {
                return failure(fmt::format("{0} changes what {1} means; write {0} first, on its own",
                                           map.points[other.point].name, point.name));
            }
        }
    }
    return {};
}

}  // namespace

bool is_safe_value(const Point& point, const std::string& payload) {
    if (!point.writing.safe) return false;
    if (point.fixed_format) {
        const auto asked = model::prepare(point, *point.fixed_format, payload);
        const auto safe = model::prepare(point, *point.fixed_format, *point.writing.safe);
        return asked && safe && asked->words == safe->words;
    }
    const auto number = model::Decimal::parse(model::trimmed(payload));
    return number ? number == model::Decimal::parse(*point.writing.safe)
                  : model::equal_ignoring_case(model::trimmed(payload), *point.writing.safe);
}

Result<Order> screen(const model::Command& command, const model::DeviceSpec& device) {
    const DeviceMap& map = *device.map;
    if (command.defect) return failure(*command.defect);

    Order order{command};
    if (!command.record.empty() || command.verb == model::Verb::get) {
        order.record = map.find_record(command.record);
        std::vector<std::string> names;
        std::ranges::transform(map.records, std::back_inserter(names), &model::Record::name);
        if (!order.record) return failure(no_such("record", command.record, names));
    }
    for (const model::Assignment& assignment : command.values) {
        if (const auto added = add_wish(order, device, assignment); !added) return failure(added.error());
    }
    if (const auto whole = must_have_whole_index(map, order); !whole) return failure(whole.error());
    if (const auto together = must_go_together(map, order); !together) return failure(together.error());

    order.is_safe = !order.record && std::ranges::all_of(order.wishes, [&](const Wish& wish) {
        return is_safe_value(map.points[wish.point], wish.payload);
    });
    return order;
}

}  // namespace rtu2mqtt::device
