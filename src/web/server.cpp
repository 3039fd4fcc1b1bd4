#include "web/server.hpp"

#include <httplib.h>
#include <netinet/in.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>

#include <cerrno>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>

#include "web/routes.hpp"

namespace rtu2mqtt::web {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t serving_threads = 4;
constexpr std::size_t most_connections = 32;
constexpr auto bind_retry = 1s;

/// The library's own pool accepts connections without end, which would use up the descriptors that ports need.
class BoundedPool : public httplib::TaskQueue {
public:
    // Later versions of the library return a flag here.
    auto enqueue(std::function<void()> serve) -> decltype(std::declval<TaskQueue&>().enqueue({})) override {
        std::unique_lock lock{mutex_};
        has_room_.wait(lock, [this] { return connections_ < most_connections; });
        ++connections_;
        return pool_.enqueue([this, serve = std::move(serve)] {
            serve();
            const std::scoped_lock done{mutex_};
            --connections_;
            has_room_.notify_one();
        });
    }

    void shutdown() override { pool_.shutdown(); }

private:
    std::mutex mutex_;
    std::condition_variable has_room_;
    std::size_t connections_ = 0;
    httplib::ThreadPool pool_{serving_threads};
};

void set_limits(httplib::Server& http) {
    http.new_task_queue = [] { return new BoundedPool; };
    // An idle client holds a thread, so none is kept for long.
    http.set_keep_alive_max_count(1);
    http.set_keep_alive_timeout(1);
    http.set_read_timeout(1s);
    http.set_write_timeout(1s);
    http.set_payload_max_length(0);
    // The default adds SO_REUSEPORT, with which a second bridge would silently share the port.
    http.set_socket_options([](int socket) {
        const int on = 1;
        setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    http.set_default_headers({{"Content-Security-Policy",
                               "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
                               "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
                               "require-trusted-types-for 'script'"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"Referrer-Policy", "no-referrer"},
                              {"Cache-Control", "no-store"},
                              {"Allow", "GET, HEAD"}});
}

/// The library has no switch for either: Brotli takes it over a second a megabyte, and ranges multiply a reply.
void ignore_compression_and_ranges(const httplib::Request& request) {
    auto& changeable = const_cast<httplib::Request&>(request);  // The library's own object is not const.
    changeable.headers.erase("Accept-Encoding");
    changeable.ranges.clear();
}

/// The library waits for a slow client without end, and does not tell its sockets. They are those on our port.
void hang_up_on_clients(std::uint16_t port) {
    for (int descriptor = 0; descriptor < FD_SETSIZE; ++descriptor) {
        sockaddr_in6 local{};  // An IPv4 address has its family and port in the same places.
        socklen_t size = sizeof local;
        if (getsockname(descriptor, reinterpret_cast<sockaddr*>(&local), &size) != 0) continue;
        const bool is_internet = local.sin6_family == AF_INET || local.sin6_family == AF_INET6;
        if (is_internet && ntohs(local.sin6_port) == port) shutdown(descriptor, SHUT_RDWR);
    }
}

}  // namespace

class Server::Worker {
public:
    Worker(model::HttpSettings settings, Sources sources)
        : settings_{std::move(settings)}, sources_{std::move(sources)} {
        set_limits(http_);
        // Answering before routing means that no request's body is ever read.
        http_.set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
            answer(request, response);
            return httplib::Server::HandlerResponse::Handled;
        });
        // Without a handler, an exception's text would go out in a header.
        http_.set_exception_handler(
            [](const auto&, httplib::Response& response, const auto&) { response.status = 500; });
        thread_ = std::thread{[this] { keep_listening(); }};
    }

    ~Worker() {
        std::unique_lock lock{mutex_};
        stopping_ = true;
        changed_.notify_all();
        // `stop` does nothing until the library's loop has begun, and may be called only once after that.
        while (!finished_ && !http_.is_running()) changed_.wait_for(lock, 1ms);
        lock.unlock();
        http_.stop();
        hang_up_on_clients(settings_.port);
        thread_.join();
    }

    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    void note(const model::CommandResult& result) {
        const std::scoped_lock lock{mutex_};
        commands_.note(result, std::chrono::system_clock::now());
    }

private:
    void keep_listening() {
        bool complained = false;
        std::unique_lock lock{mutex_};
        while (!stopping_) {
            lock.unlock();
            const auto listened = listen();
            if (!listened && !complained) {
                spdlog::warn("http: cannot listen on {}: {}; trying again", address(), listened.error());
            }
            complained = !listened;
            lock.lock();
            changed_.wait_for(lock, bind_retry, [this] { return stopping_; });
        }
        finished_ = true;
    }

    /// Returns when it is stopped, or cannot go on.
    model::Result<> listen() {
        errno = 0;
        if (!http_.bind_to_port(settings_.host, settings_.port)) {
            const bool from_bind = errno == EADDRINUSE || errno == EADDRNOTAVAIL || errno == EACCES;
            return model::failure(from_bind ? std::generic_category().message(errno) : "no such address");
        }
        spdlog::info("http: the status page is at http://{}/", address());
        if (!http_.listen_after_bind()) return model::failure("it stopped accepting connections");
        return {};
    }

    [[nodiscard]] std::string address() const {
        const bool is_ipv6 = settings_.host.find(':') != std::string::npos;
        return (is_ipv6 ? '[' + settings_.host + ']' : settings_.host) + ':' + std::to_string(settings_.port);
    }

    [[nodiscard]] CommandLog copy_of_commands() {
        const std::scoped_lock lock{mutex_};
        return commands_;
    }

    void answer(const httplib::Request& request, httplib::Response& response) {
        ignore_compression_and_ranges(request);
        auto plant = sources_.plant();
        if (!plant) plant = std::make_shared<model::Plant>();
        auto broker = sources_.broker();
        if (!broker) broker = std::make_shared<model::BrokerStatistics>();
        const CommandLog commands = copy_of_commands();
        const View view{*plant, *broker, commands, std::chrono::system_clock::now(), sources_.is_responsive()};

        Reply reply = respond(view, request.method, request.path, request.params);
        response.status = reply.status;
        response.set_header("Content-Type", reply.content_type);
        response.body = std::move(reply.body);
    }

    const model::HttpSettings settings_;
    const Sources sources_;
    httplib::Server http_;

    std::mutex mutex_;
    std::condition_variable changed_;
    CommandLog commands_;
    bool stopping_ = false;
    bool finished_ = false;

    std::thread thread_;
};

Server::Server(model::HttpSettings settings, Sources sources)
    : worker_{std::make_unique<Worker>(std::move(settings), std::move(sources))} {}

Server::~Server() = default;

void Server::note(const model::CommandResult& result) { worker_->note(result); }

}  // namespace rtu2mqtt::web
