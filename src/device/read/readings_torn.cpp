// The part of `Readings` that withholds a value while only some of its registers have been written.
#include <algorithm>
#include <utility>

#include "device/read/readings.hpp"

namespace rtu2mqtt::device {

void Readings::begin_write(const bus::RequestOwner& writer, PointIndex point, const model::Words& old_words,
                           const model::Words& new_words) {
    open_writes_.push_back({&writer, point, old_words, new_words});
}

void Readings::end_writes(const bus::RequestOwner& writer) {
    if (std::erase_if(open_writes_, [&](const OpenWrite& write) { return write.writer == &writer; }) == 0) return;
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
bool Readings::is_torn_by(const OpenWrite& write, PointIndex index) const {
    const model::Field& written = map_.points[write.point].field;
    const model::Field& field = map_.points[index].field;
    if (!map_.points[index].has_registers() || field.table != written.table) return false;
    const model::Words changed = model::overlay(written, write.old_words, write.new_words);
    bool has_old_word = false;
    bool has_new_word = false;
    for (const std::uint16_t address : written.addresses()) {
        const auto own = field.word_at(address);
        const std::size_t place = written.word_at(address).value_or(0);
        if (!own || write.old_words[place] == changed[place]) continue;
        has_old_word |= words(index)[*own] == write.old_words[place];
        has_new_word |= words(index)[*own] == changed[place];
    }
    return has_old_word && has_new_word;
}

model::Value Readings::unless_torn(PointIndex index, model::Value value) {
    torn_values_.erase(index);
    const auto tears_it = [&](const OpenWrite& write) { return is_torn_by(write, index); };
    if (std::ranges::none_of(open_writes_, tears_it)) return value;
    torn_values_[index] = std::move(value);
    return model::Unknown{"only a part of its new value has been written yet"};
}

}  // namespace rtu2mqtt::device
