#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "sim/faults.hpp"
#include "sim/instrument.hpp"
#include "sim/request_reader.hpp"

namespace rtu2mqtt::sim {

using modbus::Duration;
using modbus::TimePoint;

struct LineOptions {
    /// From the end of the pause after a request to the start of its reply.
    Duration reply_delay = std::chrono::milliseconds{5};
    /// Whether bytes and pauses take time.
    bool wire_time = true;
    FaultOptions faults{};
    std::uint32_t seed = 1;
    /// Takes one line for each request, under `log_heading`.
    std::function<void(const std::string&)> log{};
};

constexpr std::string_view log_heading = "start end line unit function address count values pause fault result";

/// The devices on one line, and the time that their bytes take. It has no I/O, and is told the time.
class Line {
public:
    Line(std::string name, const modbus::LinkSettings& link, LineOptions options);

    void add(std::shared_ptr<const Blueprint> blueprint, std::uint8_t unit, TimePoint now);

    /// Takes bytes that the master has just begun to send.
    void hear(modbus::ByteView bytes, TimePoint now);

    /// When the next bytes will have crossed the wire; `TimePoint::max()` if none are on their way.
    [[nodiscard]] TimePoint next_due() const { return due_.empty() ? TimePoint::max() : due_.begin()->first; }

    modbus::Bytes take_due(TimePoint now);

    /// Drops all that is on its way, for a new connection.
    void clear();

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] const modbus::LinkSettings& link() const { return link_; }

private:
    struct Device {
        std::unique_ptr<Instrument> instrument;
        /// It answers in order: no reply starts before the last has ended.
        TimePoint busy_until = TimePoint::min();
    };

    struct Answer {
        TimePoint end;
        std::optional<FaultKind> fault{};
        /// 0 for a normal reply.
        std::optional<std::uint8_t> exception{};
    };

    struct Delivery {
        modbus::Bytes bytes;
        /// Shared by the parts of a frame that nothing may come between; otherwise 0.
        std::uint64_t frame = 0;
    };

    void finish_frame(modbus::Bytes& bytes);
    void handle(const HeardRequest& request, TimePoint start);
    Answer ask(Device& device, const HeardRequest& request, TimePoint heard_at);
    void log(const HeardRequest& request, TimePoint start, const Answer& answer) const;
    [[nodiscard]] Duration time_of(std::size_t frame_size) const;

    std::string name_;
    modbus::LinkSettings link_;
    LineOptions options_;
    modbus::WireTiming timing_;
    RequestReader reader_;
    Saboteur saboteur_;
    std::map<std::uint8_t, Device> devices_;
    std::multimap<TimePoint, Delivery> due_;
    std::uint64_t frames_numbered_ = 0;
    std::uint64_t frame_begun_ = 0;

    TimePoint request_began_{};
    TimePoint last_heard_{};
    TimePoint request_ended_ = TimePoint::min();
    std::optional<TimePoint> quiet_since_;
};

}  // namespace rtu2mqtt::sim
