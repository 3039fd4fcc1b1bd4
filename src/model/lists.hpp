#pragma once

#include <algorithm>
#include <functional>
#include <vector>

namespace rtu2mqtt::model {

/// What a function or a member gives for each item: `transformed(map.records, &Record::name)`.
auto transformed(const auto& items, const auto& convert) {
    std::vector<std::decay_t<decltype(std::invoke(convert, *std::begin(items)))>> results;
    std::ranges::transform(items, std::back_inserter(results), convert);
    return results;
}

template <typename T>
void add_once(std::vector<T>& list, const T& item) {
    if (std::ranges::find(list, item) == list.end()) list.push_back(item);
}

}  // namespace rtu2mqtt::model
