#pragma once

#include <string>

#include "outputs/web/view.hpp"

namespace rtu2mqtt::outputs::web {

/// In Prometheus's text format. docs/monitoring.md lists them.
std::string render_metrics(const View& view);

}  // namespace rtu2mqtt::outputs::web
