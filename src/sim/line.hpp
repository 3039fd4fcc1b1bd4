#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "sim/device.hpp"
#include "sim/faults.hpp"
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

/// From `start` to just before `end`. It is empty by default.
struct Period {
    TimePoint start = model::never;
    TimePoint end = TimePoint::min();

    [[nodiscard]] bool contains(TimePoint time) const { return start <= time && time < end; }
    [[nodiscard]] bool overlaps(const Period& other) const { return start < other.end && other.start < end; }
};

constexpr std::string_view log_heading = "start end line unit function address count values pause fault result";

/// The devices on one line, and the time that their bytes take. It has no I/O, and the caller gives it the time.
class Line {
public:
    Line(std::string name, const modbus::LinkSettings& link, LineOptions options);

    /// The device hears nothing while it is `off`.
    void add(std::shared_ptr<const DeviceTemplate> device_template, std::uint8_t unit, TimePoint now, Period off = {});

    /// Takes bytes that the master has just begun to send.
    void receive(modbus::ByteView bytes, TimePoint now);

    /// When the next bytes will have crossed the wire; `model::never` if none are on their way.
    [[nodiscard]] TimePoint next_due() const { return due_.empty() ? model::never : due_.begin()->first; }

    /// Over UDP, one datagram at a time.
    modbus::Bytes take_due(TimePoint now);

    /// Drops all that is on its way, for a new connection.
    void clear();

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] const modbus::LinkSettings& link() const { return link_; }

private:
    struct Slot {
        std::unique_ptr<Device> device;
        Period off;
        /// It answers in order: no reply starts before the last has ended.
        TimePoint busy_until = TimePoint::min();
    };

    struct Answer {
        TimePoint end;
        std::optional<FaultKind> fault{};
        /// 0 for a normal reply.
        std::optional<std::uint8_t> exception{};
        bool is_request_garbled = false;
    };

    struct PendingBytes {
        modbus::Bytes bytes;
        /// The parts of a frame that must stay together share a number. Otherwise it is 0.
        std::uint64_t frame = 0;
        bool is_echo = false;
        /// When someone else was sending too.
        Period collision{};

        void note_collision(Period with);
    };

    /// Marks all that is on the wire during `sending` as garbled, and tells when there was anything.
    Period collide(Period sending);
    [[nodiscard]] modbus::Bytes as_heard(const PendingBytes& sent, TimePoint end) const;
    /// Sends the rest of a frame that was begun at once, so that another may start.
    void finish_frame(modbus::Bytes& bytes);
    void handle(const ReceivedRequest& request, TimePoint start);
    Answer ask(Slot& slot, const ReceivedRequest& request, TimePoint received_at);
    void log(const ReceivedRequest& request, TimePoint start, const Answer& answer) const;
    [[nodiscard]] Duration time_of(std::size_t frame_size) const;

    std::string name_;
    modbus::LinkSettings link_;
    LineOptions options_;
    modbus::WireTiming timing_;
    RequestReader reader_;
    FaultInjector faults_;
    std::map<std::uint8_t, Slot> slots_;
    std::multimap<TimePoint, PendingBytes> due_;
    std::uint64_t frames_numbered_ = 0;
    std::uint64_t frame_begun_ = 0;

    TimePoint request_began_{};
    TimePoint last_received_{};
    TimePoint request_ended_ = TimePoint::min();
    std::optional<TimePoint> quiet_since_;
};

}  // namespace rtu2mqtt::sim
