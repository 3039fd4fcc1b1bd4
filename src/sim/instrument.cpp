#include "sim/instrument.hpp"

#include <algorithm>

#include "sim/request_reader.hpp"

namespace rtu2mqtt::sim {
namespace {

using modbus::Bytes;
using modbus::ByteView;
using modbus::Function;
using model::Table;

Table table_of(Function function) {
    if (function == Function::read_discrete_inputs) return Table::discrete;
    if (function == Function::read_input_registers) return Table::input;
    const bool coils =
        function == Function::read_coils || function == Function::write_coil || function == Function::write_coils;
    return coils ? Table::coil : Table::holding;
}

model::Words joined_words(const Memory& memory, const std::vector<PointIndex>& points) {
    model::Words words;
    for (const PointIndex point : points) std::ranges::copy(memory.words_of(point), std::back_inserter(words));
    return words;
}

}  // namespace

Instrument::Instrument(std::shared_ptr<const Blueprint> blueprint, std::uint8_t unit, model::TimePoint switched_on,
                       std::uint32_t seed)
    : blueprint_(std::move(blueprint)),
      unit_(unit),
      switched_on_(switched_on),
      last_request_(switched_on),
      random_(seed),
      memory_(blueprint_->start),
      process_(*blueprint_, memory_, seed) {
    if (blueprint_->options.scheme == ValueScheme::address) {
        for (const auto& [place, cell] : blueprint_->layout.cells()) {
            memory_.words()[cell.slot] = identifying_word(unit, place.first, place.second);
        }
        return;
    }
    if (blueprint_->behaviour.address) memory_.set_number(*blueprint_->behaviour.address, unit);
    gate_.emplace(*blueprint_, memory_);
    for (const model::Record& record : map().records) records_.push_back({joined_words(memory_, record.index)});
}

std::optional<Bytes> Instrument::answer(ByteView message, model::TimePoint now) {
    const bool is_broadcast = message[0] == 0;
    const Broadcast manner = blueprint_->behaviour.broadcast;
    if (is_broadcast && (manner == Broadcast::ignore || !modbus::is_write(Function{message[1]}))) return std::nullopt;
    if (gate_ && gate_->is_deaf(now)) return std::nullopt;

    const model::Duration idle = now - std::exchange(last_request_, now);
    if (gate_) gate_->advance(now, idle);
    process_.advance(now - switched_on_, idle);

    Bytes reply{unit_, message[1]};
    if (const auto served = serve(message, reply); !served) {
        reply = {unit_, static_cast<std::uint8_t>(message[1] | modbus::exception_flag),
                 static_cast<std::uint8_t>(served.error())};
    }
    if (is_broadcast && manner != Broadcast::answer) return std::nullopt;
    return reply;
}

bool Instrument::is_secret(const modbus::Request& write) const {
    return std::ranges::any_of(map().points, [&](const model::Point& point) {
        const model::Field& field = point.field;
        return point.secret && field.table == table_of(write.function) && write.address < field.end() &&
               field.address < write.address + write.values.size();
    });
}

Served<> Instrument::serve(ByteView message, Bytes& reply) {
    if (!map().modbus.functions.contains(message[1])) return refuse(Refusal::function);
    const auto request = decode_request(message);
    if (!request) return refuse(request.error());
    if (request->function == Function::read_identification) return serve_identification(message, reply);
    if (modbus::is_read(request->function)) return serve_read(*request, reply);

    reply.insert(reply.end(), message.begin() + 2, message.begin() + 6);
    if (request->function == Function::diagnostics) return {};
    if (request->values.size() > map().modbus.max_write) return refuse(Refusal::value);
    return write(table_of(request->function), request->address, request->values);
}

Served<> Instrument::serve_read(const modbus::Request& request, Bytes& reply) {
    const Behaviour& behaviour = blueprint_->behaviour;
    Table table = table_of(request.function);
    if (table == Table::input && behaviour.input_is_holding) table = Table::holding;
    if (request.count > map().modbus.max_read * (model::holds_bits(table) ? 16 : 1)) return refuse(Refusal::value);
    if (request.address + request.count > 0x10000) return refuse(Refusal::address);

    model::Words words;
    words.reserve(request.count);
    for (std::uint32_t offset = 0; offset < request.count; ++offset) {
        const auto word = read_word(table, request.address + offset);
        if (!word) return refuse(word.error());
        words.push_back(*word);
    }
    modbus::append_counted(reply, words, model::holds_bits(table));

    for (const auto& [point, byte_count] : behaviour.byte_counts) {
        const model::Field& field = map().points[point].field;
        const bool covered = field.address >= request.address && field.address < request.address + request.count;
        if (field.table == table && covered) reply[2] = byte_count;
    }
    return {};
}

Served<std::uint16_t> Instrument::read_word(Table table, std::uint32_t address) {
    const Behaviour& behaviour = blueprint_->behaviour;
    const Cell* cell = blueprint_->layout.find(table, address);
    if (cell == nullptr) {
        if (behaviour.holes) return *behaviour.holes;
        const std::size_t widest = std::size_t{map().modbus.max_gap} * (model::holds_bits(table) ? 16U : 1U);
        if (blueprint_->layout.hole_size(table, address) > widest) return refuse(Refusal::address);
        return gate_ ? std::uint16_t{0} : identifying_word(unit_, table, address);
    }
    if (!cell->readable && !behaviour.holes) return refuse(Refusal::address);
    if (gate_ && !gate_->may_read(*cell)) return refuse(Refusal::function);

    process_.move(*cell);
    const std::uint16_t word = memory_.words()[cell->slot];
    if (std::ranges::none_of(cell->points, [&](PointIndex point) { return behaviour.noisy.contains(point); }))
        return word;
    return static_cast<std::uint16_t>(word | (random_() & static_cast<std::uint16_t>(~cell->used_bits)));
}

Served<> Instrument::serve_identification(ByteView message, Bytes& reply) const {
    constexpr std::uint8_t one_object = 4;
    constexpr std::uint8_t basic_conformity = 0x81;
    const auto& objects = blueprint_->behaviour.identity;
    const std::uint8_t code = message[3];
    if (code == 0 || code > one_object) return refuse(Refusal::value);
    if (code == one_object && message[4] >= objects.size()) return refuse(Refusal::address);

    const std::size_t first = message[4] < objects.size() ? message[4] : 0;
    const std::size_t end = code == one_object ? first + 1 : objects.size();
    reply.insert(reply.end(), {modbus::identification_interface, code, basic_conformity, 0, 0,
                               static_cast<std::uint8_t>(end - first)});
    for (std::size_t id = first; id < end; ++id) {
        const std::string text = objects[id].substr(0, 78);  // three fit one reply
        reply.insert(reply.end(), {static_cast<std::uint8_t>(id), static_cast<std::uint8_t>(text.size())});
        reply.insert(reply.end(), text.begin(), text.end());
    }
    return {};
}

Served<> Instrument::write(Table table, std::uint32_t address, const model::Words& values) {
    const auto points = writable_points(table, address, values.size());
    if (!points) return refuse(points.error());

    std::uint32_t first = address;
    const auto end = static_cast<std::uint32_t>(address + values.size());
    bool unfinished = false;
    for (const PointIndex point : *points) {
        first = std::min<std::uint32_t>(first, map().points[point].field.address);
        unfinished = unfinished || map().points[point].field.end() > end;
    }
    if ((unfinished || first < address) && !blueprint_->behaviour.split_writes) return refuse(Refusal::address);
    const Layout& layout = blueprint_->layout;
    for (std::uint32_t at = address; at < end; ++at) latched_[layout.find(table, at)->slot] = values[at - address];
    if (unfinished) return {};

    const model::Words before = memory_.words();
    for (std::uint32_t at = first; at < end; ++at) {
        const Cell& cell = *layout.find(table, at);
        if (!latched_.contains(cell.slot)) continue;
        std::uint16_t& word = memory_.words()[cell.slot];
        word = static_cast<std::uint16_t>((word & ~cell.writable_bits) | (latched_[cell.slot] & cell.writable_bits));
    }
    latched_.clear();

    const auto written = judge_written(*points, before);
    auto accepted = written.and_then([this](const auto& changed) { return check_rules(changed); });
    if (accepted && gate_) accepted = gate_->notice(*written, last_request_);
    if (!accepted) {
        memory_.words() = before;
        return accepted;
    }
    select_entries();
    for (const PointIndex point : *written) process_.react_to_write(point);
    return {};
}

Served<std::set<PointIndex>> Instrument::writable_points(Table table, std::uint32_t address, std::size_t count) {
    const auto is_selector = [this](PointIndex point) {
        return std::ranges::any_of(map().records,
                                   [point](const auto& record) { return std::ranges::count(record.index, point) > 0; });
    };
    std::set<PointIndex> points;
    for (std::uint32_t offset = 0; offset < count; ++offset) {
        const Cell* cell = blueprint_->layout.find(table, address + offset);
        if (cell == nullptr) return refuse(Refusal::address);
        bool writable = false;
        for (const PointIndex point : cell->points) {
            if (map().points[point].access == model::Access::read && !is_selector(point)) continue;
            if (gate_ && !gate_->may_write(point)) return refuse(Refusal::function);
            points.insert(point);
            writable = true;
        }
        if (!writable) return refuse(Refusal::address);
    }
    return points;
}

/// Of the points in the registers written, those that were meant: not a button with another value, nor a bit that
/// was only written back.
Served<std::set<PointIndex>> Instrument::judge_written(const std::set<PointIndex>& points, const model::Words& before) {
    Memory earlier = memory_;
    earlier.words() = before;
    std::set<PointIndex> written;
    bool only_buttons = true;
    for (const PointIndex index : points) {
        const model::Point& point = map().points[index];
        const auto& press = point.writing.press;
        only_buttons = only_buttons && press.has_value();
        if (press && memory_.raw_number(index) != press->to_double()) continue;
        if (!press && point.field.mask != 0 && memory_.raw_number(index) == earlier.raw_number(index)) continue;

        for (const model::Condition& interlock : point.writing.refuse_when) {
            if (earlier.holds(interlock.test)) return refuse(Refusal::failure);
        }
        if (!press && !memory_.is_within_limits(index)) return refuse(Refusal::value);
        written.insert(index);
    }
    // 0 is the usual way to press none.
    const auto is_zero = [this](PointIndex index) { return memory_.raw_number(index) == 0.0; };
    if (only_buttons && written.empty() && !std::ranges::all_of(points, is_zero)) return refuse(Refusal::value);
    return written;
}

/// Inside an edit session, rules wait for the commit.
Served<> Instrument::check_rules(const std::set<PointIndex>& written) {
    const auto takes_effect = [&](PointIndex point) {
        return written.contains(point) && !map().points[point].writing.session;
    };
    for (const model::Condition& rule : map().rules) {
        if (std::ranges::any_of(rule.test.inputs(), takes_effect) && !memory_.holds(rule.test))
            return refuse(Refusal::value);
    }
    return {};
}

void Instrument::select_entries() {
    for (std::size_t number = 0; number < records_.size(); ++number) {
        const model::Record& record = map().records[number];
        Entries& entries = records_[number];
        const model::Words wanted = joined_words(memory_, record.index);
        if (wanted == entries.selected) continue;

        auto& leaving = entries.stored[std::exchange(entries.selected, wanted)];
        leaving.clear();
        for (const PointIndex field : record.fields) leaving.push_back(joined_words(memory_, {field}));

        const auto coming = entries.stored.find(wanted);
        for (std::size_t i = 0; i < record.fields.size(); ++i) {
            const PointIndex field = record.fields[i];
            memory_.store(field,
                          coming == entries.stored.end() ? blueprint_->start.words_of(field) : coming->second[i]);
        }
    }
}

}  // namespace rtu2mqtt::sim
