#pragma once

#include <map>
#include <memory>
#include <optional>
#include <random>
#include <set>

#include "modbus/pdu.hpp"
#include "sim/gate.hpp"
#include "sim/process.hpp"

namespace rtu2mqtt::sim {

/// One simulated device. It has no I/O, and is told the time.
class Instrument {
public:
    Instrument(std::shared_ptr<const Blueprint> blueprint, std::uint8_t unit, model::TimePoint switched_on,
               std::uint32_t seed);
    Instrument(const Instrument&) = delete;
    Instrument& operator=(const Instrument&) = delete;

    /// Takes a message for its unit, or a broadcast. Nothing when it stays silent.
    std::optional<modbus::Bytes> answer(modbus::ByteView message, model::TimePoint now);

    [[nodiscard]] const model::DeviceMap& map() const { return *blueprint_->map; }

    /// Whether the request touches a secret point.
    [[nodiscard]] bool is_secret(const modbus::Request& write) const;

private:
    /// Each appends to the reply, which starts with the unit and the function.
    Served<> serve(modbus::ByteView message, modbus::Bytes& reply);
    Served<> serve_read(const modbus::Request& request, modbus::Bytes& reply);
    Served<> serve_identification(modbus::ByteView message, modbus::Bytes& reply) const;

    Served<std::uint16_t> read_word(model::Table table, std::uint32_t address);

    Served<> write(model::Table table, std::uint32_t address, const model::Words& values);
    Served<std::set<PointIndex>> writable_points(model::Table table, std::uint32_t address, std::size_t count);
    Served<std::set<PointIndex>> judge_written(const std::set<PointIndex>& points, const model::Words& before);
    Served<> check_rules(const std::set<PointIndex>& written);
    void select_entries();

    std::shared_ptr<const Blueprint> blueprint_;
    std::uint8_t unit_;
    model::TimePoint switched_on_;
    model::TimePoint last_request_;
    std::minstd_rand random_;
    Memory memory_;
    /// Not under `ValueScheme::address`, where every register is only a number.
    std::optional<Gate> gate_;
    Process process_;

    /// By slot: the first words of a value that is written word by word.
    std::map<std::size_t, std::uint16_t> latched_;

    /// A record's selectors as last written, and the fields of the entries that are not selected.
    struct Entries {
        model::Words selected;
        std::map<model::Words, std::vector<model::Words>> stored{};
    };
    std::vector<Entries> records_;
};

}  // namespace rtu2mqtt::sim
