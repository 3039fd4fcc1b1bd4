#include "outputs/web/output.hpp"

#include <httplib.h>
#include <netinet/in.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>

#include <cerrno>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "outputs/web/routes.hpp"

namespace rtu2mqtt::outputs::web {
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

/// The library cannot switch these off. Brotli takes over a second a megabyte, and ranges can multiply a reply.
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

/// Listens on a thread of its own. If the port cannot be opened, it logs that once and keeps trying.
class Server {
public:
    Server(model::HttpSettings settings, std::function<Reply(const httplib::Request&)> answer)
        : settings_{std::move(settings)} {
        set_limits(http_);
        // Answering before routing means that no request's body is ever read.
        http_.set_pre_routing_handler(
            [answer = std::move(answer)](const httplib::Request& request, httplib::Response& response) {
                ignore_compression_and_ranges(request);
                Reply reply = answer(request);
                response.status = reply.status;
                response.set_header("Content-Type", reply.content_type);
                response.body = std::move(reply.body);
                return httplib::Server::HandlerResponse::Handled;
            });
        // Without a handler, an exception's text would go out in a header.
        http_.set_exception_handler(
            [](const auto&, httplib::Response& response, const auto&) { response.status = 500; });
        thread_ = std::thread{[this] { keep_listening(); }};
    }

    ~Server() {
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

    const model::HttpSettings settings_;
    httplib::Server http_;

    std::mutex mutex_;
    std::condition_variable changed_;
    bool stopping_ = false;
    bool finished_ = false;

    std::thread thread_;
};

class WebOutput final : public Output {
public:
    WebOutput(const model::BrokerStatistics& broker, std::function<bool()> is_responsive)
        : broker_{broker}, bridge_is_responsive_{std::move(is_responsive)} {}

    void configure(const config::Site& site, const std::shared_ptr<const model::Plant>& plant) override {
        std::unique_lock lock{mutex_};
        plant_ = plant;
        lock.unlock();
        if (std::exchange(settings_, site.http) == site.http) return;
        server_.reset();
        if (site.http) server_.emplace(*site.http, [this](const httplib::Request& request) { return answer(request); });
    }

    void stop_input() override { server_.reset(); }

    void on_result(const model::CommandResult& result) override {
        const std::scoped_lock lock{mutex_};
        commands_.note(result, std::chrono::system_clock::now());
    }

private:
    Reply answer(const httplib::Request& request) {
        std::unique_lock lock{mutex_};
        const auto plant = plant_;
        const CommandLog commands = commands_;
        lock.unlock();
        const View view{*plant, broker_, commands, std::chrono::system_clock::now(), bridge_is_responsive_()};
        return respond(view, request.method, request.path, request.params);
    }

    const model::BrokerStatistics& broker_;
    std::function<bool()> bridge_is_responsive_;
    std::optional<model::HttpSettings> settings_;

    std::mutex mutex_;
    std::shared_ptr<const model::Plant> plant_;
    CommandLog commands_;
    std::optional<Server> server_;
};

}  // namespace

std::unique_ptr<Output> make_output(const model::BrokerStatistics& broker, std::function<bool()> is_responsive) {
    return std::make_unique<WebOutput>(broker, std::move(is_responsive));
}

}  // namespace rtu2mqtt::outputs::web
