#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "modbus/frame.hpp"

namespace rtu2mqtt::modbus {

/// How long nothing has been heard. Frames end by their length; silence only settles what the bytes leave open.
enum class Silence : std::uint8_t {
    none,
    burst_gap,  // longer than an adapter holds bytes back
    final,      // and the reply is no longer waited for
};

/// Finds the reply to one request among the bytes heard after it. It has no I/O and no clock.
class Framer {
public:
    /// Is told of every frame and every run of noise.
    using Observer = std::function<void(ByteView bytes, std::string_view meaning, bool is_reply)>;

    virtual ~Framer() = default;

    void observe(Observer observer) { observer_ = std::move(observer); }

    /// Starts over, for a request that has just been sent.
    void expect(const Request& request, std::uint16_t transaction = 0);

    /// Keeps the bytes until `take`, after which less than a frame is left unless it found a reply.
    void feed(ByteView bytes) { buffer_.insert(buffer_.end(), bytes.begin(), bytes.end()); }

    /// The next reply in what has been fed.
    virtual std::optional<Outcome> take(Silence silence) = 0;

    /// Whether part of a frame has come that may turn out to be the reply.
    [[nodiscard]] virtual bool reply_begun() const = 0;

    /// Takes bytes that came while no reply was waited for, and forgets all that was fed.
    virtual void discard(ByteView bytes);

    /// Forgets everything, for a new connection.
    void reset();

    /// "no reply; heard a reply from unit 7"
    [[nodiscard]] std::string why_no_reply() const;
    [[nodiscard]] const Overheard& overheard() const { return overheard_; }

    [[nodiscard]] const Request& request() const { return request_; }

    /// How many bytes it has passed over in all.
    [[nodiscard]] std::uint64_t stray_bytes() const { return stray_bytes_; }

protected:
    /// The more telling of two things heard is the one reported.
    enum class Heard : std::uint8_t { nothing, noise, damaged_frame, other_frame };

    /// Checks an intact frame's message, which is not empty, against the request.
    std::optional<Outcome> judge(ByteView frame, ByteView message) {
        return judge(frame, check_reply(request_, message), message[0]);
    }
    std::optional<Outcome> judge(ByteView frame, Verdict verdict, std::uint8_t unit);

    void pass_over(ByteView bytes, Heard kind, std::string_view what);
    void note(Heard kind, std::string_view what);
    void drop(std::size_t count);

    /// Fails, once, if a frame like the reply failed its checksum and nothing better has come.
    std::optional<Outcome> take_corrupt();
    void note_corrupt();

    [[nodiscard]] ByteView buffer() const { return buffer_; }
    [[nodiscard]] std::uint16_t transaction() const { return transaction_; }

private:
    Request request_;
    std::uint16_t transaction_ = 0;
    Bytes buffer_;
    Heard heard_ = Heard::nothing;
    std::string heard_text_;
    Overheard overheard_;
    bool corrupt_ = false;
    Observer observer_;
    std::uint64_t stray_bytes_ = 0;
};

std::unique_ptr<Framer> make_framer(Protocol protocol);

std::unique_ptr<Framer> make_rtu_framer();
std::unique_ptr<Framer> make_ascii_framer();
std::unique_ptr<Framer> make_mbap_framer(Protocol protocol);

}  // namespace rtu2mqtt::modbus
