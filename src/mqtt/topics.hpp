#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rtu2mqtt::mqtt {

inline constexpr auto online_payload = "online";
inline constexpr auto offline_payload = "offline";
inline constexpr auto unknown_payload = "None";

using Levels = std::vector<std::string_view>;

/// Every topic and id of one bridge.
class Topics {
public:
    Topics(std::string base, std::string discovery_prefix);

    [[nodiscard]] const std::string& base() const { return base_; }
    /// The base in the letters that discovery allows, and different for each base.
    [[nodiscard]] const std::string& node() const { return node_; }

    [[nodiscard]] std::string of_bridge(std::string_view leaf) const;
    [[nodiscard]] std::string of_device(std::string_view device, std::string_view leaf) const;
    [[nodiscard]] std::string of_point(std::string_view device, std::string_view point, std::string_view leaf) const;
    [[nodiscard]] std::string config(std::string_view platform, std::string_view object) const;
    [[nodiscard]] std::string home_assistant_status() const;

    /// The levels after the base. Empty for a topic that is not below it.
    [[nodiscard]] Levels below_base(std::string_view topic) const;
    /// The platform and the object id of one of this bridge's configs. Empty for any other topic.
    [[nodiscard]] Levels of_config(std::string_view topic) const;

private:
    std::string base_;
    std::string prefix_;
    std::string node_;
};

/// Whether a site file could give a device or a point this name.
bool is_name(std::string_view text);

/// Whether someone else's text can be a level of a topic that we publish to. A bad one would cost the connection.
bool is_safe_level(std::string_view text);

}  // namespace rtu2mqtt::mqtt
