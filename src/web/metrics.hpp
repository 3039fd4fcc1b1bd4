#pragma once

#include <string>

#include "web/view.hpp"

namespace rtu2mqtt::web {

/// In Prometheus's text format. docs/monitoring.md lists them.
std::string render_metrics(const View& view);

}  // namespace rtu2mqtt::web
