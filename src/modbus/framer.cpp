#include "modbus/framer.hpp"

#include <algorithm>
#include <utility>

namespace rtu2mqtt::modbus {

void Framer::expect(const Request& request, std::uint16_t transaction) {
    discard({});
    request_ = request;
    transaction_ = transaction;
    overheard_ = {};
    heard_ = Heard::nothing;
    corrupt_ = false;
}

void Framer::discard(ByteView bytes) {
    feed(bytes);
    pass_over(buffer_, Heard::noise, "stray bytes");
    reset();
}

void Framer::reset() {
    buffer_.clear();
    corrupt_ = false;
}

std::string Framer::why_no_reply() const {
    return heard_ == Heard::nothing ? "no reply" : "no reply; heard " + heard_text_;
}

std::optional<Outcome> Framer::judge(ByteView frame, Verdict verdict, std::uint8_t unit) {
    if (!verdict) {
        auto& units = overheard_.units;
        if (std::ranges::count(units, unit) == 0) units.push_back(unit);
        pass_over(frame, Heard::other_frame, verdict.error());
        return std::nullopt;
    }
    if (observer_) observer_(frame, verdict->has_value() ? "reply" : verdict->error().reason, true);
    heard_ = Heard::nothing;
    corrupt_ = false;
    return std::move(*verdict);
}

void Framer::pass_over(ByteView bytes, Heard kind, std::string_view what) {
    if (bytes.empty()) return;
    stray_bytes_ += bytes.size();
    if (observer_) observer_(bytes, what, false);
    note(kind, what);
}

void Framer::note(Heard kind, std::string_view what) {
    overheard_.garbage |= kind != Heard::other_frame;
    if (kind <= heard_) return;
    heard_ = kind;
    heard_text_ = what;
}

void Framer::drop(std::size_t count) {
    buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(count));
}

void Framer::note_corrupt() {
    corrupt_ = true;
    note(Heard::damaged_frame, "a frame that failed its checksum");
}

std::optional<Outcome> Framer::take_corrupt() {
    if (!corrupt_) return std::nullopt;
    pass_over(buffer_, Heard::noise, "noise");
    reset();
    heard_ = Heard::nothing;
    return Outcome{fail(Fault::corrupt, "the reply failed its checksum")};
}

std::unique_ptr<Framer> make_framer(Protocol protocol) {
    if (protocol == Protocol::ascii) return make_ascii_framer();
    if (uses_mbap(protocol)) return make_mbap_framer(protocol);
    return make_rtu_framer();
}

}  // namespace rtu2mqtt::modbus
