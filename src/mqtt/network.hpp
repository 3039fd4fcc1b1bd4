#pragma once

#include <string>
#include <utility>
#include <vector>

#include "model/result.hpp"
#include "model/service_settings.hpp"

// What Paho neither does nor tells. All of it may block.
namespace rtu2mqtt::mqtt {

class Socket {
public:
    Socket() = default;
    explicit Socket(int descriptor) : descriptor_{descriptor} {}
    ~Socket();
    Socket(Socket&& other) noexcept : descriptor_{std::exchange(other.descriptor_, -1)} {}
    Socket& operator=(Socket&& other) noexcept {
        std::swap(descriptor_, other.descriptor_);
        return *this;
    }

    [[nodiscard]] int descriptor() const { return descriptor_; }

    // These do nothing when there is no socket.
    void send_without_delay() const;
    /// While it is corked, small writes are gathered into full segments.
    void set_corked(bool corked) const;
    void shut_down() const;

private:
    int descriptor_ = -1;
};

/// Numeric, and never empty. The first is the one that Paho will use.
using Addresses = std::vector<std::string>;

model::Result<Addresses> resolve(const model::MqttSettings& settings);

/// A duplicate of this process's socket that is connected to the broker, if it can be found.
Socket find_socket(const Addresses& addresses, const model::MqttSettings& settings);

/// Connects to the broker's port, only to learn whether and why that fails.
model::Result<Socket> try_tcp(const Addresses& addresses, const model::MqttSettings& settings);

/// Likewise for a TLS handshake, with the rules that Paho applies.
model::Result<> try_tls(const Socket& socket, const model::MqttSettings& settings);

}  // namespace rtu2mqtt::mqtt
