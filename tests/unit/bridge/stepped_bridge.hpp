#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "bridge/site_runner.hpp"
#include "outputs/topics/session.hpp"
#include "support/fake_broker.hpp"
#include "support/fake_wire.hpp"

namespace rtu2mqtt::test {

/// The whole bridge without its sockets and threads: from MQTT messages to frames and back, on one stepped clock.
class SteppedBridge final : private model::DeviceObserver {
public:
    /// A serial port, which outlives the lines that open it.
    struct Port {
        explicit Port(TimePoint& clock) : wire{{}, clock} { wire.garbles_overlaps = true; }

        FakeWire wire;
        int lines_started = 0;
    };

    SteppedBridge();
    ~SteppedBridge() override;

    Port& port(const std::string& name);

    /// Starts the site, or reloads it.
    void apply(const config::Site& site) { runner_.apply(site); }
    /// As after SIGTERM. The broker stays connected.
    void exit();

    /// Ends early once `is_done` holds.
    void run_for(Duration time, const std::function<bool()>& is_done = {});

    void connect_broker() { broker.connect(session_, now); }
    /// False when the message does not reach the bridge.
    bool publish(const std::string& topic, const std::string& payload) {
        return broker.deliver("base/" + topic, payload, now);
    }

    [[nodiscard]] model::Value value_of(const std::string& device, const std::string& point) const;

    TimePoint now = TimePoint{} + 1h;
    FakeBroker broker;
    /// Is called as each result is made, which may be long before the broker has it.
    device::OnResult on_result = [](const model::CommandResult&) {};
    /// Is called whenever all is done that happens at this moment.
    std::function<void()> on_moment = [] {};

private:
    void on_change(const model::DeviceState& device) override;
    void on_poll(const model::DeviceState& /*device*/, model::WallTime /*read_at*/) override {}
    /// Returns when a line next has something to do.
    TimePoint step_lines();

    std::map<std::string, Port> ports_;
    std::shared_ptr<const model::Plant> plant_;
    bool has_news_ = false;
    std::size_t lines_running_ = 0;
    bridge::Dispatcher dispatcher_;
    outputs::topics::Session session_;
    bus::Arbitrator arbitrator_;
    bridge::SiteRunner runner_;
};

}  // namespace rtu2mqtt::test
