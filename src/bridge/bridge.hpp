#pragma once

#include <string>

#include "bridge/dispatcher.hpp"
#include "bridge/outputs.hpp"
#include "bridge/site_runner.hpp"

namespace rtu2mqtt::bridge {

/// A running site: its lines and devices, wired to the outputs. For one thread to call.
class Bridge {
public:
    /// Waits for no port and no broker. With `trace`, every frame is logged.
    Bridge(config::Site site, bool trace);

    /// Writes the safe values that wait, undoes the rest, and says `offline`.
    ~Bridge();

    Bridge(const Bridge&) = delete;
    Bridge& operator=(const Bridge&) = delete;

    void begin_reload(config::Site site);

    /// Restarts each changed line that has finished. True when no reload is under way any more.
    bool continue_reload();

    [[nodiscard]] bool is_responsive() const { return outputs_.is_responsive(); }

    /// "4 of 5 devices online; broker connected"
    [[nodiscard]] std::string status() const;

private:
    config::Site site_;
    Dispatcher dispatcher_;
    Outputs outputs_;
    bus::Arbitrator arbitrator_;
    SiteRunner runner_;
    bool is_reloading_ = false;
};

}  // namespace rtu2mqtt::bridge
