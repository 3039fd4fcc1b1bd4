#pragma once

#include <initializer_list>
#include <optional>
#include <string_view>
#include <utility>

// Other people have many words for one thing. They are listed in one text, with spaces between them.
namespace rtu2mqtt::importer {

inline bool is_one_of(std::string_view word, std::string_view words) {
    for (auto at = words.find(word); !word.empty() && at != std::string_view::npos; at = words.find(word, at + 1)) {
        const std::size_t end = at + word.size();
        if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' ')) return true;
    }
    return false;
}

template <typename Meaning>
using Dictionary = std::initializer_list<std::pair<Meaning, std::string_view>>;

template <typename Meaning>
std::optional<Meaning> look_up(std::string_view word, Dictionary<Meaning> dictionary) {
    for (const auto& [meaning, words] : dictionary) {
        if (is_one_of(word, words)) return meaning;
    }
    return std::nullopt;
}

}  // namespace rtu2mqtt::importer
