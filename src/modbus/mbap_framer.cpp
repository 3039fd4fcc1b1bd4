// Modbus TCP has no checksum and no marker: only the lengths say where frames start. So no part of a frame is ever
// thrown away, and a stream that makes no sense ends the connection.
#include "modbus/framer.hpp"

namespace rtu2mqtt::modbus {
namespace {

class MbapFramer final : public Framer {
public:
    std::optional<Outcome> take(Silence silence) override {
        while (const auto frame = first_frame()) {
            std::optional<Outcome> outcome;
            if (word_at(*frame, 0) == transaction()) {
                outcome = judge(*frame, frame->subspan(mbap_header_size));
            } else {
                pass_over(*frame, Heard::other_frame, "the reply to another request");
            }
            drop(frame->size());
            if (outcome) return seen_through_gateway(std::move(*outcome));
        }
        if (is_garbled()) {
            pass_over(buffer(), Heard::noise, "not Modbus TCP");
            reset();
            return Outcome{fail(Fault::link_lost,
                                "the peer sent something that is not Modbus TCP; if it is a transparent converter, "
                                "use `protocol: rtu_over_tcp`")};
        }
        if (silence == Silence::final && reply_begun()) note(Heard::damaged_frame, "a torn frame");
        return std::nullopt;
    }

    [[nodiscard]] bool reply_begun() const override { return !buffer().empty(); }

    void discard(ByteView bytes) override {
        // What is garbled stays for `take` to report, but does not grow.
        if (!is_garbled()) feed(bytes);
        while (const auto frame = first_frame()) {
            pass_over(*frame, Heard::other_frame, "the reply to another request");
            drop(frame->size());
        }
    }

private:
    [[nodiscard]] bool is_garbled() const {
        if (buffer().size() < mbap_header_size) return false;
        const std::size_t length = word_at(buffer(), 4);
        return word_at(buffer(), 2) != 0 || length < 2 || length > longest_message;
    }

    [[nodiscard]] std::optional<ByteView> first_frame() const {
        if (buffer().size() < mbap_header_size || is_garbled()) return std::nullopt;
        const std::size_t size = mbap_header_size + word_at(buffer(), 4);
        if (buffer().size() < size) return std::nullopt;
        return buffer().first(size);
    }

    /// These two exceptions are the gateway's way to say that the device did not answer.
    static Outcome seen_through_gateway(Outcome outcome) {
        if (!outcome && (outcome.error().exception_code == 0x0A || outcome.error().exception_code == 0x0B)) {
            outcome.error().fault = Fault::timeout;
        }
        return outcome;
    }
};

}  // namespace

std::unique_ptr<Framer> make_mbap_framer() { return std::make_unique<MbapFramer>(); }

}  // namespace rtu2mqtt::modbus
