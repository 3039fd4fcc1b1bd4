#pragma once

#include <string>
#include <vector>

namespace rtu2mqtt::cli {

/// A line, in the words of a site file. What is empty has the site file's default.
struct PortOptions {
    std::string port{};
    std::string baud{};
    std::string parity{};
    std::string stop_bits{};
    std::string data_bits{};
    std::string protocol{};
    std::string direction{};
    bool echo = false;

    std::string timeout{};
    std::string silence{};
    bool trace = false;
};

/// One device: of a site file, or else described in full.
struct TargetOptions {
    std::string config{};

    PortOptions line{};
    std::string address{};
    std::string map{};
    std::vector<std::string> map_options{};

    /// The arguments without a flag. With a site file, the first is the device.
    std::vector<std::string> words{};
};

}  // namespace rtu2mqtt::cli
