#pragma once

#include <string>
#include <string_view>

#include "model/result.hpp"

// Each of these has one deadline for all its bytes, however slowly the client gives or takes them.
namespace rtu2mqtt::outputs::web {

/// Reads up to the end of the headers. The error is the HTTP reply that the client gets instead.
model::Result<std::string> read_request(int client);
void send_reply(int client, std::string_view reply);

}  // namespace rtu2mqtt::outputs::web
