#pragma once

#include <map>
#include <string>
#include <string_view>

#include "model/service_settings.hpp"
#include "outputs/web/view.hpp"

namespace rtu2mqtt::outputs::web {

using Parameters = std::multimap<std::string, std::string>;

struct Reply {
    int status = 200;
    std::string content_type = "text/plain; charset=utf-8";
    std::string body{};
};

/// Whether a request with this `Host` header is served. Another web site can point a name of its own at the bridge, and
/// so read the page through a visitor's browser. That takes a name, so a numeric address is always allowed.
bool is_allowed_host(const model::HttpSettings& settings, std::string_view header);

/// The answer to any request.
Reply respond(const View& view, std::string_view method, std::string_view path, const Parameters& parameters);

}  // namespace rtu2mqtt::outputs::web
