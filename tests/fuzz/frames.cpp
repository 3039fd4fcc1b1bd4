// The input is a request, then a script of what is heard. Whatever a framer accepts must stand in those bytes as an
// intact frame that fits the request. That is judged here from the standard, without the code in src/modbus.
#include <algorithm>
#include <array>
#include <cctype>
#include <numeric>
#include <string>

#include "fuzz/fuzzer.hpp"
#include "modbus/framer.hpp"

namespace rtu2mqtt::fuzz {
namespace {

using modbus::Bytes;
using modbus::ByteView;
using modbus::Function;
using modbus::Protocol;
using modbus::Request;

unsigned high_first(ByteView bytes, std::size_t offset) { return bytes[offset] * 256U + bytes[offset + 1]; }

void add_rtu_messages(ByteView start, std::vector<Bytes>& messages) {
    unsigned crc = 0xFFFF;
    for (std::size_t size = 1; size + 2 <= std::min<std::size_t>(start.size(), 256); ++size) {
        crc ^= start[size - 1];
        for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) != 0 ? 0xA001U : 0U);
        const ByteView message = start.first(size);
        if (crc == start[size] + 256U * start[size + 1]) messages.emplace_back(message.begin(), message.end());
    }
}

void add_ascii_message(ByteView start, std::vector<Bytes>& messages) {
    if (start[0] != ':') return;
    const std::string text(start.begin() + 1, start.end());
    Bytes bytes;
    std::size_t end = 0;
    for (; end + 2 <= text.size() && std::isxdigit(start[end + 1]) != 0 && std::isxdigit(start[end + 2]) != 0;
         end += 2) {
        bytes.push_back(static_cast<std::uint8_t>(std::stoi(text.substr(end, 2), nullptr, 16)));
    }
    const bool is_ended = text.compare(end, 2, "\r\n") == 0 || text.compare(end, 1, "\n") == 0;
    if (is_ended && !bytes.empty() && std::accumulate(bytes.begin(), bytes.end(), 0U) % 256 == 0) {
        messages.emplace_back(bytes.begin(), bytes.end() - 1);
    }
}

void add_tcp_message(ByteView start, std::uint16_t transaction, std::vector<Bytes>& messages) {
    if (start.size() < 6 || high_first(start, 0) != transaction || high_first(start, 2) != 0) return;
    if (start.size() < 6 + high_first(start, 4)) return;
    const ByteView message = start.subspan(6, high_first(start, 4));
    messages.emplace_back(message.begin(), message.end());
}

bool carries(ByteView message, const Request& request, const modbus::Words& values) {
    const bool are_bits = modbus::reads_bits(request.function);
    const std::size_t size = are_bits ? (request.count + 7U) / 8U : 2U * request.count;
    if (values.size() != request.count || message.size() != 3 + size || message[2] != size) return false;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (values[i] != (are_bits ? (message[3 + i / 8] >> (i % 8)) & 1U : high_first(message, 3 + 2 * i)))
            return false;
    }
    return true;
}

bool confirms(ByteView message, const Request& request) {
    std::size_t second = request.values.front();
    if (request.function == Function::write_coil) second = second != 0 ? 0xFF00 : 0;
    if (request.function == Function::write_coils || request.function == Function::write_registers) {
        second = request.values.size();
    }
    return message.size() == 6 && high_first(message, 2) == request.address && high_first(message, 4) == second;
}

bool identifies(ByteView message, const modbus::Reply& reply) {
    const std::string text(message.begin(), message.end());
    return message.size() >= 8 && message[2] == 0x0E && std::ranges::all_of(reply.objects, [&](const auto& object) {
               const std::string header{static_cast<char>(object.first), static_cast<char>(object.second.size())};
               return text.find(header + object.second, 8) != std::string::npos;
           });
}

bool accounts_for(ByteView message, const Request& request, const modbus::Outcome& outcome) {
    const auto unit = static_cast<std::uint8_t>(request.unit);
    const auto function = static_cast<std::uint8_t>(request.function);
    if (message.size() < 3 || (unit != 0 && message[0] != unit)) return false;
    if (!outcome) {
        return message.size() == 3 && message[1] == function + 0x80 && message[2] == outcome.error().exception_code;
    }
    if (message[1] != function) return false;
    if (request.function == Function::read_identification) return identifies(message, *outcome);
    return modbus::is_read(request.function) ? carries(message, request, outcome->values) : confirms(message, request);
}

Request request_from(Input& input) {
    constexpr std::array<std::uint8_t, 10> functions{3, 1, 2, 4, 5, 6, 8, 15, 16, 43};
    Request request;
    request.unit = modbus::UnitId{input.byte()};
    request.function = Function{functions.at(input.byte() % functions.size())};
    request.address = input.word();
    const std::uint16_t number = input.word();
    if (modbus::is_read(request.function)) {
        request.count = static_cast<std::uint16_t>(1 + (number % (modbus::reads_bits(request.function) ? 2000 : 125)));
    } else {
        const bool are_many =
            request.function == Function::write_coils || request.function == Function::write_registers;
        request.values.assign(are_many ? 1 + (number % 123U) : 1, number);
    }
    return request;
}

class Listener {
public:
    explicit Listener(Protocol protocol) : protocol_{protocol}, framer_{modbus::make_framer(protocol)} {
        // A trace reads every byte that it is shown, so a stale view is found.
        framer_->observe([](ByteView bytes, std::string_view, bool) { modbus::to_hex(bytes); });
    }

    void play(Input input) {
        send(request_from(input));
        while (!input.is_empty()) {
            switch (input.byte() % 8) {
                case 0: send(request_from(input)); break;
                case 1: take(modbus::Silence::burst_gap); break;
                case 2: take(modbus::Silence::final); break;
                case 3: overhear(bytes_from(input)); break;
                case 4: hear(bytes_from(input)); break;
                default: hear_frame(input);
            }
        }
        take(modbus::Silence::final);
    }

private:
    static Bytes bytes_from(Input& input) {
        const std::string_view text = input.take(input.byte());
        return {text.begin(), text.end()};
    }

    void send(const Request& request) {
        framer_->expect(request, ++transaction_);
        forget();
    }

    void overhear(const Bytes& bytes) {
        framer_->discard(bytes);
        heard_.insert(heard_.end(), bytes.begin(), bytes.end());
        forget();
    }

    // Nothing from before a request may answer it, but for Modbus TCP, where the transaction's number decides.
    void forget() {
        if (protocol_ != Protocol::tcp) heard_.clear();
    }

    // Mutation alone would hardly ever hit on a checksum. The frame comes in two parts, and may lose a bit.
    void hear_frame(Input& input) {
        const std::uint8_t twists = input.byte();
        const std::uint8_t place = input.byte();
        Bytes message = bytes_from(input);
        if ((twists & 1U) != 0) {
            const Request& request = framer_->request();
            message.insert(message.begin(),
                           {static_cast<std::uint8_t>(request.unit), static_cast<std::uint8_t>(request.function)});
        }
        Bytes frame;
        modbus::encode_frame(protocol_, message, static_cast<std::uint16_t>(transaction_ - ((twists >> 1U) & 1U)),
                             frame);
        const std::size_t cut = place % frame.size();
        if ((twists & 4U) != 0) frame[cut] ^= static_cast<std::uint8_t>(1U << (twists >> 5U));
        hear(ByteView{frame}.first(cut));
        hear(ByteView{frame}.subspan(cut));
    }

    void hear(ByteView bytes) {
        heard_.insert(heard_.end(), bytes.begin(), bytes.end());
        framer_->feed(bytes);
        take(modbus::Silence::none);
    }

    void take(modbus::Silence silence) {
        while (const auto outcome = framer_->take(silence)) {
            if (!*outcome && outcome->error().fault != modbus::Fault::exception) continue;
            require(is_among_heard(*outcome), "what is accepted was heard intact, and fits the request",
                    modbus::describe(framer_->request()) + ": " + modbus::to_hex(heard_));
        }
        require(!framer_->why_no_reply().empty(), "a missing reply has a reason");
    }

    [[nodiscard]] bool is_among_heard(const modbus::Outcome& outcome) const {
        for (std::size_t start = heard_.size(); start-- > 0;) {
            const ByteView rest = ByteView{heard_}.subspan(start);
            std::vector<Bytes> messages;
            if (protocol_ == Protocol::rtu) add_rtu_messages(rest, messages);
            if (protocol_ == Protocol::ascii) add_ascii_message(rest, messages);
            if (protocol_ == Protocol::tcp) add_tcp_message(rest, transaction_, messages);
            const auto fits = [&](const Bytes& message) { return accounts_for(message, framer_->request(), outcome); };
            if (std::ranges::any_of(messages, fits)) return true;
        }
        return false;
    }

    Protocol protocol_;
    std::unique_ptr<modbus::Framer> framer_;
    std::uint16_t transaction_ = 0;
    Bytes heard_;
};

}  // namespace

void rtu_frames(Input input) { Listener{Protocol::rtu}.play(input); }
void ascii_frames(Input input) { Listener{Protocol::ascii}.play(input); }
void tcp_frames(Input input) { Listener{Protocol::tcp}.play(input); }

}  // namespace rtu2mqtt::fuzz
