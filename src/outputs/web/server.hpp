#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "model/result.hpp"
#include "model/service_settings.hpp"
#include "outputs/web/routes.hpp"

namespace rtu2mqtt::outputs::web {

class Listener;

/// Serves HTTP on threads of its own. If the port cannot be opened, it logs that once and keeps trying.
class Server {
public:
    /// Is called on several threads at once.
    using Handler = std::function<Reply(std::string_view method, std::string_view path, const Parameters&)>;

    Server(model::HttpSettings settings, Handler handler);
    ~Server();
    Server(const Server&) = delete;
    Server& operator=(const Server&) = delete;

private:
    void keep_listening();
    model::Result<> listen(Listener& listener);
    [[nodiscard]] std::string address() const;

    const model::HttpSettings settings_;
    const Handler handler_;

    std::mutex mutex_;
    std::condition_variable changed_;
    /// Set during an attempt to listen, and while it listens.
    std::unique_ptr<Listener> listener_;
    bool stopping_ = false;

    std::thread thread_;
};

}  // namespace rtu2mqtt::outputs::web
