#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <utility>
#include <vector>

namespace rtu2mqtt::modbus {

using Bytes = std::vector<std::uint8_t>;

/// Registers in address order. A coil or a discrete input is one word, 0 or 1.
using Words = std::vector<std::uint16_t>;

/// Where replies are numbered there is no broadcast, and 0 is an ordinary unit.
enum class UnitId : std::uint8_t { broadcast = 0 };

enum class Function : std::uint8_t {
    read_coils = 1,
    read_discrete_inputs = 2,
    read_holding_registers = 3,
    read_input_registers = 4,
    write_coil = 5,
    write_register = 6,
    diagnostics = 8,
    write_coils = 15,
    write_registers = 16,
    read_identification = 43,
};

constexpr bool reads_bits(Function function) {
    return function == Function::read_coils || function == Function::read_discrete_inputs;
}

constexpr bool is_read(Function function) {
    return reads_bits(function) || function == Function::read_holding_registers ||
           function == Function::read_input_registers;
}

constexpr bool writes_values(Function function) {
    return function == Function::write_coil || function == Function::write_register ||
           function == Function::write_coils || function == Function::write_registers;
}

/// Whether the standard gives this code no meaning, so that only a device's maker can.
constexpr bool is_maker_function(Function function) {
    const auto code = static_cast<unsigned>(function);
    const bool is_standard =
        code <= 8 || code == 11 || code == 12 || (code >= 15 && code <= 17) || (code >= 20 && code <= 24) || code == 43;
    return !is_standard && code < 128;
}

/// Whether it may change the device.
constexpr bool is_write(Function function) { return writes_values(function) || is_maker_function(function); }

/// A way in which a device's replies break the standard, and can still be proved whole.
enum class Deviation : std::uint8_t { wrong_byte_count, two_byte_count, wrong_mbap_length };

using Deviations = std::vector<Deviation>;

/// As a map writes them, in the order of the enum.
constexpr std::array<std::string_view, 3> deviation_names{"wrong_byte_count", "two_byte_count", "wrong_mbap_length"};

Deviations deviations_named(const std::vector<std::string>& names);

struct Request {
    UnitId unit{};
    Function function = Function::read_holding_registers;
    /// For diagnostics, the sub-function. For identification, the first object wanted of the basic ones.
    std::uint16_t address = 0;
    /// Registers or bits to read. A write's count is that of its values.
    std::uint16_t count = 0;
    /// What to write, or the word that diagnostics echo.
    Words values{};
    /// Its data, and its reply's, never appear in a trace or an error.
    bool secret = false;
    /// What its reply may get wrong.
    Deviations deviations{};
    /// For a maker's function: the bytes after its code, and those in the reply that confirms it.
    Bytes data{};
    Bytes reply_data{};

    bool operator==(const Request&) const = default;
};

struct Reply {
    /// For a read, exactly as many as were asked for.
    Words values{};
    /// For identification: 0 vendor, 1 product, 2 revision. The bytes as they came.
    std::map<std::uint8_t, std::string> objects{};
    /// For identification, when more follows: the object with which it starts.
    std::optional<std::uint8_t> next_object{};

    bool operator==(const Reply&) const = default;
};

/// One kind for each remedy.
enum class Fault : std::uint8_t {
    exception,  // the device answered, and refused
    corrupt,    // its reply came, and failed the checksum: ask again
    malformed,  // its reply came with a good checksum, and does not fit the request
    timeout,    // no reply came, and one may yet: get back in step first
    ambiguous,  // a reply came that may answer another request: likewise
    echo,       // the adapter hears itself and the site does not say so, or the reverse
    link_lost,  // the port or the connection is gone, and has been closed
    noise,      // not sent: the line never fell silent
    offline,    // not sent: the device does not answer
    cancelled,  // not sent: its command has expired or was cancelled
    stale,      // not sent: the read that it rests on has become too old
};

/// Why a link did not open, where a caller may want to act on it.
enum class Obstacle : std::uint8_t {
    none,
    port_in_use,  // another program holds the port's lock
    woken,        // `wake` ended the attempt, and nothing is known to be wrong
};

/// What came instead of a reply.
struct Overheard {
    /// The units that intact frames named, each once.
    std::vector<std::uint8_t> units{};
    /// Bytes that are no intact frame.
    bool garbage = false;
};

constexpr std::uint8_t exception_illegal_address = 2;
constexpr std::uint8_t exception_illegal_value = 3;
constexpr std::uint8_t exception_device_failure = 4;  // while it was carrying the request out
constexpr std::uint8_t exception_acknowledge = 5;     // taken, and still being worked on
constexpr std::uint8_t exception_busy = 6;
constexpr std::uint8_t exception_gateway_no_path = 10;
constexpr std::uint8_t exception_gateway_no_reply = 11;

struct Error {
    Fault fault = Fault::timeout;
    /// The cause in a user's words: "exception 02 (illegal data address)".
    std::string reason{};
    std::uint8_t exception_code = 0;
    Obstacle obstacle = Obstacle::none;
    /// For a timeout.
    Overheard overheard{};
};

using Outcome = tl::expected<Reply, Error>;

/// Whether the device has answered, even if it has refused or its reply does not fit the request.
inline bool is_answer(const Outcome& outcome) {
    return outcome || outcome.error().fault == Fault::exception || outcome.error().fault == Fault::malformed;
}

inline tl::unexpected<Error> fail(Fault fault, std::string reason) {
    return tl::make_unexpected(Error{.fault = fault, .reason = std::move(reason)});
}

/// The request for the page of an identification that follows `reply`. There are three pages at most.
std::optional<Request> next_page(const Request& request, const Reply& reply);

/// "read 8 input registers at 0". Never shows a secret's data.
std::string describe(const Request& request);

/// The request as an RTU frame in hexadecimal, `01 06 00 E8 01 5E 89 96`. A secret's data and checksum are `**`.
std::string to_hex(const Request& request);

}  // namespace rtu2mqtt::modbus
