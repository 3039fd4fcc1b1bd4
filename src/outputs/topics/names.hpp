#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/service_settings.hpp"

namespace rtu2mqtt::outputs::topics {

inline constexpr auto online_payload = "online";
inline constexpr auto offline_payload = "offline";
inline constexpr auto unknown_payload = "None";

using Levels = std::vector<std::string_view>;

/// The levels of a topic after `root`. Empty for a topic that is not below it.
Levels levels_below(std::string_view root, std::string_view topic);

/// The topics below one base topic.
class TopicNames {
public:
    explicit TopicNames(std::string base);

    [[nodiscard]] const std::string& base() const { return base_; }
    /// The base topic in the letters that an id may have. It is different for each base topic.
    [[nodiscard]] const std::string& node() const { return node_; }

    [[nodiscard]] std::string of_bridge(std::string_view leaf) const;
    [[nodiscard]] std::string of_device(std::string_view device, std::string_view leaf) const;
    [[nodiscard]] std::string of_point(std::string_view device, std::string_view point, std::string_view leaf) const;
    [[nodiscard]] Levels below_base(std::string_view topic) const { return levels_below(base_, topic); }

private:
    std::string base_;
    std::string node_;
};

/// The one that the site gives, or else one that is made from the base topic.
std::string client_id_of(const model::MqttSettings& settings);

/// Whether someone else's text can be a level of a topic that we publish to. A bad one would cost the connection.
bool is_safe_level(std::string_view text);

}  // namespace rtu2mqtt::outputs::topics
