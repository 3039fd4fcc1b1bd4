#include "sim/line.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rtu2mqtt::sim {
namespace {

using modbus::Protocol;

/// A request that stops for this long is given up. A pty does not keep the 3.5 characters of a real line.
constexpr Duration longest_break = std::chrono::milliseconds{100};

std::string seconds_text(Duration time) { return fmt::format("{:.6f}", std::chrono::duration<double>{time}.count()); }

modbus::LinkSettings as_timed(modbus::LinkSettings link, bool wire_time) {
    if (!wire_time) link.baud = 0;
    return link;
}

}  // namespace

Line::Line(std::string name, const modbus::LinkSettings& link, LineOptions options)
    : name_(std::move(name)),
      link_(link),
      options_(std::move(options)),
      timing_(as_timed(link, options_.wire_time)),
      reader_(link.protocol),
      faults_(as_timed(link, options_.wire_time), options_.faults, options_.seed) {}

void Line::add(std::shared_ptr<const DeviceTemplate> device_template, std::uint8_t unit, TimePoint now, Period off) {
    slots_[unit].off = off;
    slots_[unit].device = std::make_unique<Device>(std::move(device_template), unit, now, (options_.seed * 251) + unit);
}

void Line::receive(modbus::ByteView bytes, TimePoint now) {
    const bool has_paused = now - std::exchange(last_received_, now) > longest_break;
    if (link_.protocol == Protocol::udp || (has_paused && link_.protocol != Protocol::tcp)) reader_.clear();
    if (reader_.is_empty()) request_began_ = now;
    if (link_.echo)
        due_.emplace(std::max(now, request_ended_) + time_of(bytes.size()),
                     PendingBytes{.bytes = {bytes.begin(), bytes.end()}, .is_echo = true});
    reader_.feed(bytes);
    while (const auto request = reader_.take()) handle(*request, std::max(request_began_, request_ended_));
}

void Line::handle(const ReceivedRequest& request, TimePoint start) {
    request_ended_ =
        std::max(last_received_, start + time_of(modbus::frame_size(link_.protocol, request.message.size())));
    Answer answer{request_ended_};
    if (const Period collision = collide({start, request_ended_}); collision.start < collision.end) {
        answer.is_request_garbled = true;
        for (auto& [end, pending] : due_) {
            if (pending.is_echo) pending.note_collision(collision);
        }
    } else if (request.message[0] < link_.lowest_unit()) {
        for (auto& [unit, slot] : slots_) {
            if (const Answer given = ask(slot, request, request_ended_); given.exception) answer = given;
        }
    } else if (const auto slot = slots_.find(request.message[0]); slot != slots_.end()) {
        answer = ask(slot->second, request, request_ended_);
    }
    if (options_.log) log(request, start, answer);
    quiet_since_ = request_ended_;
}

Line::Answer Line::ask(Slot& slot, const ReceivedRequest& request, TimePoint received_at) {
    // A master that never waits for a reply must not fill the memory.
    constexpr std::size_t most_on_their_way = 100'000;
    const bool is_listening = due_.size() < most_on_their_way && !slot.off.contains(received_at);
    auto reply = is_listening ? slot.device->answer(request.message, received_at) : std::nullopt;
    if (!reply) return {received_at};

    Answer answer{.end = std::max(received_at, slot.busy_until) + timing_.pause() + options_.reply_delay,
                  .fault = faults_.draw(),
                  .exception = ((*reply)[1] & modbus::exception_flag) != 0 ? (*reply)[2] : std::uint8_t{0}};
    const Duration timeout = slot.device->map().modbus.timeout;
    // Frames can collide on a wire, where the checksum shows it. A gateway never starts one in the middle of another.
    const bool is_indivisible = link_.protocol == Protocol::tcp && answer.fault == FaultKind::bursts;
    const std::uint64_t frame = is_indivisible ? ++frames_numbered_ : 0;
    for (Transmission& part : faults_.transmit(std::move(*reply), request.transaction, answer.fault, timeout)) {
        const TimePoint start = answer.end + part.after;
        answer.end = start + time_of(part.bytes.size());
        const Period collision = collide({start, answer.end});
        due_.emplace(answer.end, PendingBytes{.bytes = std::move(part.bytes), .frame = frame, .collision = collision});
    }
    slot.busy_until = answer.end;
    return answer;
}

void Line::PendingBytes::note_collision(Period with) {
    collision = {std::min(collision.start, with.start), std::max(collision.end, with.end)};
}

Period Line::collide(Period sending) {
    // A gateway that numbers its replies keeps order on its own wire.
    if (link_.has_numbered_replies() || timing_.character() == Duration{}) return {};
    PendingBytes own;
    for (auto other = due_.upper_bound(sending.start); other != due_.end(); ++other) {
        auto& [end, pending] = *other;
        const Period on_wire{end - time_of(pending.bytes.size()), end};
        if (pending.is_echo || !on_wire.overlaps(sending)) continue;
        pending.note_collision(sending);
        own.note_collision(on_wire);
    }
    return own.collision;
}

// Inverted bytes fail every checksum. Random ones would now and then pass, and no master could be blamed for that.
modbus::Bytes Line::as_heard(const PendingBytes& sent, TimePoint end) const {
    modbus::Bytes bytes = sent.bytes;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        const TimePoint start = end - time_of(bytes.size() - i);
        if (sent.collision.overlaps({start, start + timing_.character()})) bytes[i] ^= 0xFFU;
    }
    return bytes;
}

modbus::Bytes Line::take_due(TimePoint now) {
    modbus::Bytes bytes;
    for (; next_due() <= now; due_.erase(due_.begin())) {
        if (link_.protocol == Protocol::udp && !bytes.empty()) break;
        const PendingBytes& next = due_.begin()->second;
        if (next.frame != frame_begun_) finish_frame(bytes);
        frame_begun_ = next.frame;
        const modbus::Bytes heard = as_heard(next, next_due());
        bytes.insert(bytes.end(), heard.begin(), heard.end());
        quiet_since_ = std::max(quiet_since_.value_or(now), now);
    }
    return bytes;
}

void Line::finish_frame(modbus::Bytes& bytes) {
    if (frame_begun_ == 0) return;
    const auto is_its_part = [this](const auto& due) { return due.second.frame == frame_begun_; };
    for (const auto& due : due_) {
        if (is_its_part(due)) bytes.insert(bytes.end(), due.second.bytes.begin(), due.second.bytes.end());
    }
    std::erase_if(due_, is_its_part);
}

void Line::clear() {
    reader_.clear();
    due_.clear();
}

Duration Line::time_of(std::size_t frame_size) const {
    // On the serial line behind a gateway, the frame has a CRC instead of the MBAP header.
    constexpr std::size_t saved = modbus::mbap_header_size - modbus::crc_size;
    if (link_.has_numbered_replies()) frame_size -= std::min(frame_size, saved);
    return timing_.character() * static_cast<int>(frame_size);
}

void Line::log(const ReceivedRequest& request, TimePoint start, const Answer& answer) const {
    const modbus::Request asked = decode_request(request.message).value_or(modbus::Request{});
    std::string values = asked.values.empty() ? "-" : fmt::format("{}", fmt::join(asked.values, ","));
    for (const auto& [unit, slot] : slots_) {
        const bool addressed = request.message[0] == 0 || request.message[0] == unit;
        if (addressed && modbus::is_write(asked.function) && slot.device->is_secret(asked)) values = "*";
    }
    std::string result = answer.exception ? "ok" : "none";
    if (answer.exception.value_or(0) != 0) result = fmt::format("exception{}", *answer.exception);
    if (answer.is_request_garbled) result = "collision";

    options_.log(fmt::format("{} {} {} {} {} {} {} {} {} {} {}", seconds_text(start.time_since_epoch()),
                             seconds_text(answer.end.time_since_epoch()), name_, request.message[0], request.message[1],
                             asked.address, asked.count + asked.values.size(), values,
                             quiet_since_ ? seconds_text(start - *quiet_since_) : "-",
                             answer.fault ? fault_names[static_cast<std::size_t>(*answer.fault)] : "-", result));
}

}  // namespace rtu2mqtt::sim
