#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "model/result.hpp"

namespace rtu2mqtt::config {

struct Endpoint {
    /// In lower case; empty when there is none.
    std::string scheme{};
    std::string host{};
    std::optional<std::uint16_t> port{};
};

/// `[SCHEME://]HOST[:PORT]`, an IPv6 address in brackets. The reason never repeats the text, which may hold a password.
model::Result<Endpoint> parse_endpoint(std::string_view text);

}  // namespace rtu2mqtt::config
