#include "outputs/web/output.hpp"

#include <functional>
#include <mutex>
#include <utility>

#include "outputs/web/server.hpp"

namespace rtu2mqtt::outputs::web {
namespace {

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
        if (site.http) server_.emplace(*site.http, std::bind_front(&WebOutput::answer, this));
    }

    void stop_input() override { server_.reset(); }

    void on_result(const model::CommandResult& result) override {
        const std::scoped_lock lock{mutex_};
        commands_.note(result, std::chrono::system_clock::now());
    }

private:
    Reply answer(std::string_view method, std::string_view path, const Parameters& parameters) {
        // Large replies are made one at a time, which bounds the memory and the processor time that clients can take.
        std::unique_lock turn{render_mutex_, std::defer_lock};
        if (path != "/healthz") turn.lock();
        std::unique_lock lock{mutex_};
        const auto plant = plant_;
        const CommandLog commands = commands_;
        lock.unlock();
        const View view{*plant, broker_, commands, std::chrono::system_clock::now(), bridge_is_responsive_()};
        return respond(view, method, path, parameters);
    }

    const model::BrokerStatistics& broker_;
    std::function<bool()> bridge_is_responsive_;
    std::optional<model::HttpSettings> settings_;

    std::mutex render_mutex_;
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
