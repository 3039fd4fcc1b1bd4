#pragma once

#include "outputs/output.hpp"

namespace rtu2mqtt::outputs::web {

/// The status page, `/metrics` and `/healthz`. They only read. `is_responsive` is called on the server's threads.
std::unique_ptr<Output> make_output(const model::BrokerStatistics& broker, std::function<bool()> is_responsive);

}  // namespace rtu2mqtt::outputs::web
