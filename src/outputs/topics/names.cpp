#include "outputs/topics/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "model/stable_hash.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::outputs::topics {
namespace {

bool is_id_letter(char letter) {
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') || (letter >= '0' && letter <= '9') ||
           letter == '_' || letter == '-';
}

std::string node_of(const std::string& base) {
    std::string node = base;
    std::ranges::replace_if(node, [](char letter) { return !is_id_letter(letter); }, '_');
    return node == base ? node : fmt::format("{}-{:08x}", node, model::stable_hash_32(base));
}

std::string joined_levels(std::initializer_list<std::string_view> levels) {
    std::size_t size = levels.size();
    for (const auto level : levels) size += level.size();
    std::string topic;
    topic.reserve(size);
    for (const auto level : levels) topic.append(level).push_back('/');
    topic.pop_back();
    return topic;
}

}  // namespace

Levels levels_below(std::string_view root, std::string_view topic) {
    if (!topic.starts_with(root) || !topic.substr(root.size()).starts_with('/')) return {};
    Levels levels;
    for (std::size_t start = root.size() + 1; start <= topic.size();) {
        const auto end = std::min(topic.find('/', start), topic.size());
        levels.push_back(topic.substr(start, end - start));
        start = end + 1;
    }
    return levels;
}

TopicNames::TopicNames(std::string base) : base_{std::move(base)}, node_{node_of(base_)} {}

std::string TopicNames::of_bridge(std::string_view leaf) const { return joined_levels({base_, leaf}); }

std::string TopicNames::of_device(std::string_view device, std::string_view leaf) const {
    return joined_levels({base_, device, leaf});
}

std::string TopicNames::of_point(std::string_view device, std::string_view point, std::string_view leaf) const {
    return joined_levels({base_, device, point, leaf});
}

std::string client_id_of(const model::MqttSettings& settings) {
    return settings.client_id.empty() ? "rtu2mqtt-" + node_of(settings.base_topic) : settings.client_id;
}

bool is_safe_level(std::string_view text) {
    constexpr std::size_t longest = 200;
    return !text.empty() && text.size() <= longest && text.find_first_of("/+#") == std::string_view::npos &&
           model::printable(text, longest) == text;
}

}  // namespace rtu2mqtt::outputs::topics
