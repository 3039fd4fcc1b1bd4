#pragma once

#include <functional>
#include <memory>

#include "model/command.hpp"
#include "model/device_state.hpp"
#include "model/service_settings.hpp"

namespace rtu2mqtt::web {

/// The status page, `/metrics` and `/healthz`. It only ever reads. Any thread may call it.
class Server {
public:
    /// Called on the server's threads.
    struct Sources {
        std::function<std::shared_ptr<const model::Plant>()> plant;
        std::function<std::shared_ptr<const model::BrokerStatistics>()> broker;
        /// Whether every thread of the bridge is making progress.
        std::function<bool()> is_responsive;
    };

    /// An address that cannot be had is logged once and tried again.
    Server(model::HttpSettings settings, Sources sources);
    ~Server();

    Server(const Server&) = delete;
    Server& operator=(const Server&) = delete;

    /// Counts a command, and lists it among the recent ones.
    void note(const model::CommandResult& result);

private:
    class Worker;
    std::unique_ptr<Worker> worker_;
};

}  // namespace rtu2mqtt::web
