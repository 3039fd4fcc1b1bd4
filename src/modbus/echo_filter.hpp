#pragma once

#include <cstdint>

#include "modbus/pdu.hpp"

namespace rtu2mqtt::modbus {

/// Keeps our own bytes from the framer on an adapter that hears itself, and notices when the site is wrong about that.
class EchoFilter {
public:
    explicit EchoFilter(bool declared) : declared_(declared) {}

    /// Starts over, for a request that has just been sent as `frame`.
    void expect(const Request& request, ByteView frame);

    /// The bytes that are not the echo, valid until the next call. Those that may be its start are held back.
    ByteView pass(ByteView heard);

    [[nodiscard]] bool is_holding() const { return watching_ && passed_ < window_.size(); }

    /// After a silence: what was held back is no echo after all.
    ByteView release();

    /// What the request came to, given what the framer made of the rest.
    Outcome conclude(Outcome outcome);

    /// Another adapter may be behind the same name.
    void reopened();

private:
    enum class Finding : std::uint8_t { none_yet, no_echo, echo };

    [[nodiscard]] bool may_be_echo_start() const;

    bool declared_;
    Finding finding_ = Finding::none_yet;

    Bytes sent_;
    bool is_read_ = false;
    bool watching_ = false;
    bool echoed_ = false;
    /// The latest bytes heard, of which the first `passed_` have been handed on.
    Bytes window_;
    std::size_t passed_ = 0;
};

}  // namespace rtu2mqtt::modbus
