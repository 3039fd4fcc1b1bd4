#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "bridge/dispatcher.hpp"
#include "bridge/outputs.hpp"
#include "bus/arbitrator.hpp"
#include "config/site.hpp"
#include "device/device.hpp"

namespace rtu2mqtt::bridge {

/// A running site: its lines and devices, wired to the broker and the status page. For one thread to call.
class Bridge {
public:
    /// Waits for no port and no broker. With `trace`, every frame is logged.
    Bridge(const config::Site& site, bool trace);

    /// Stops promptly, and says `offline`.
    ~Bridge();

    Bridge(const Bridge&) = delete;
    Bridge& operator=(const Bridge&) = delete;

    /// Lets the lines that have changed finish what they have begun. The others are not touched.
    void begin_reload(config::Site site);

    /// Starts the changed lines anew if all have stopped. True when no reload is under way any more.
    bool finish_reload();

    [[nodiscard]] bool is_responsive() const { return outputs_.is_responsive(); }

    /// "4 of 5 devices online; broker connected"
    [[nodiscard]] std::string status() const;

private:
    struct RunningLine {
        std::size_t digest = 0;
        std::shared_ptr<model::LineState> state;
        Routes routes{};
        bool is_retiring = false;
    };

    using Pauses = std::map<std::string, device::Device::Pause>;

    void apply(const config::Site& site, const Pauses& pauses);
    std::unique_ptr<bus::Line> prepare_line(const config::LineSpec& spec, const Pauses& pauses);
    void update_routes();

    Dispatcher dispatcher_;
    Outputs outputs_;
    bus::Arbitrator arbitrator_;
    std::map<std::string, RunningLine> lines_;
    std::vector<model::GroupSpec> groups_;
    std::optional<config::Site> next_site_;
};

}  // namespace rtu2mqtt::bridge
