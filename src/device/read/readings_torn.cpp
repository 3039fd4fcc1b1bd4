// The part of `Readings` that withholds a value while only some of its registers have been written.
#include <algorithm>
#include <utility>

#include "device/read/readings.hpp"

namespace rtu2mqtt::device {

void Readings::begin_write(PointIndex point, const model::Words& old_words, const model::Words& new_words) {
    auto& whole_values = open_writes_[point];
    // What a second write finds in the registers may be a mix that the first has left.
    if (whole_values.empty()) whole_values.insert(old_words);
    whole_values.insert(model::overlay(map_.points[point].field, old_words, new_words));
}

void Readings::end_writes() {
    if (std::exchange(open_writes_, {}).empty()) return;
    for (const auto& torn : std::exchange(torn_values_, {})) {
        if (!std::exchange(slots_[torn.first].is_up_to_date, false)) continue;
        outdate_dependents(torn.first);
        decode(torn.first);
    }
    publish();
}

const model::Value& Readings::value_even_if_torn(PointIndex point) const {
    const auto torn = torn_values_.find(point);
    return torn != torn_values_.end() && is_up_to_date(point) ? torn->second : values_[point];
}

// Another point may be a second view of the written registers. A word that is neither old nor new, such as the minute
// of a clock, tells nothing.
bool Readings::is_torn_by(PointIndex written_point, PointIndex index) const {
    const model::Field& written = map_.points[written_point].field;
    const model::Field& field = map_.points[index].field;
    if (!map_.points[index].has_registers() || field.table != written.table) return false;
    const std::set<model::Words>& whole_values = open_writes_.at(written_point);
    std::set<model::Words> fitting = whole_values;
    for (const std::uint16_t address : written.addresses()) {
        const auto own = field.word_at(address);
        if (!own) continue;
        const auto differs = [&](const model::Words& whole) {
            return whole[written.word_at(address).value_or(0)] != words(index)[*own];
        };
        if (!std::ranges::all_of(whole_values, differs)) std::erase_if(fitting, differs);
    }
    return fitting.empty();
}

model::Value Readings::unless_torn(PointIndex index, model::Value value) {
    torn_values_.erase(index);
    const auto tears_it = [&](const auto& write) { return is_torn_by(write.first, index); };
    if (std::ranges::none_of(open_writes_, tears_it)) return value;
    torn_values_[index] = std::move(value);
    return model::Unknown{"only a part of its new value has been written yet"};
}

}  // namespace rtu2mqtt::device
