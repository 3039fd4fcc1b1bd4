#pragma once

#include <initializer_list>
#include <optional>
#include <string_view>
#include <utility>

#include "model/text.hpp"

// Other people have many words for one thing. They are listed in one text, with spaces between them.
namespace rtu2mqtt::importer {

template <typename Meaning>
using Dictionary = std::initializer_list<std::pair<Meaning, std::string_view>>;

template <typename Meaning>
std::optional<Meaning> look_up(std::string_view word, Dictionary<Meaning> dictionary) {
    for (const auto& [meaning, words] : dictionary) {
        if (model::is_listed(word, words)) return meaning;
    }
    return std::nullopt;
}

}  // namespace rtu2mqtt::importer
