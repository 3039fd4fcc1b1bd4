#pragma once

#include <gmock/gmock.h>

#include <stdexcept>

#include "config/document.hpp"
#include "config/map_library.hpp"
#include "sim/device.hpp"

namespace rtu2mqtt::sim {

using namespace std::chrono_literals;
using modbus::Bytes;
using modbus::Words;

inline const std::vector<std::filesystem::path> shipped_maps{RTU2MQTT_SOURCE_DIR "/devicemaps"};

template <typename T>
T loaded(config::Loaded<T> result) {
    if (!result) throw std::runtime_error{config::to_text(result.error())};
    return std::move(*result);
}

inline std::shared_ptr<const DeviceTemplate> template_of(const std::string& map, const ValueOptions& options = {}) {
    return loaded(make_device_template(loaded(config::parse_map("name: Test\n" + map)), {}, options));
}

inline std::shared_ptr<const DeviceTemplate> shipped(const std::string& name, const config::Options& options = {}) {
    return loaded(make_device_template(loaded(config::MapLibrary{shipped_maps}.load(name, options)),
                                       loaded(find_behaviour(name, shipped_maps))));
}

/// One device on a clock that the test steps. It is spoken to in raw registers.
class Bench {
public:
    static constexpr int silent = -1;
    static constexpr int done = 0;

    explicit Bench(std::shared_ptr<const DeviceTemplate> device_template, std::uint8_t unit = 1)
        : unit_(unit), device_(std::move(device_template), unit, now_, 1) {}

    void wait(model::Duration time) { now_ += time; }

    Bytes ask(const Bytes& message) { return device_.answer(message, now_).value_or(Bytes{}); }

    /// `done`, `silent`, or the exception code.
    int try_read(std::uint16_t address, std::uint16_t count = 1, std::uint8_t function = 3) {
        return status_of({.function = modbus::Function{function}, .address = address, .count = count});
    }

    int write(std::uint16_t address, Words values, std::uint8_t function = 6) {
        return status_of({.function = modbus::Function{function}, .address = address, .values = std::move(values)});
    }

    Words read(std::uint16_t address, std::uint16_t count, std::uint8_t function = 3) {
        if (try_read(address, count, function) != done)
            throw std::runtime_error{"cannot read " + std::to_string(address)};
        return modbus::unpack(modbus::ByteView{reply_}.subspan(3), count, function <= 2);
    }

    std::uint16_t word(std::uint16_t address) { return read(address, 1).front(); }

private:
    int status_of(modbus::Request request) {
        request.unit = modbus::UnitId{unit_};
        Bytes message;
        modbus::encode_request(request, message);
        reply_ = ask(message);
        if (reply_.empty()) return silent;
        return (reply_[1] & modbus::exception_flag) != 0 ? reply_[2] : done;
    }

    std::uint8_t unit_;
    model::TimePoint now_{};
    Device device_;
    Bytes reply_;
};

}  // namespace rtu2mqtt::sim
