#pragma once

#include <map>
#include <string>
#include <string_view>

#include "outputs/web/view.hpp"

namespace rtu2mqtt::outputs::web {

using Parameters = std::multimap<std::string, std::string>;

struct Reply {
    int status = 200;
    std::string content_type = "text/plain; charset=utf-8";
    std::string body{};
};

/// The answer to any request.
Reply respond(const View& view, std::string_view method, std::string_view path, const Parameters& parameters);

}  // namespace rtu2mqtt::outputs::web
