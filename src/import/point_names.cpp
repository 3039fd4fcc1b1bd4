#include "import/point_names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/reader.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::importer {
namespace {

std::string slug_of(std::string_view title) {
    constexpr std::size_t longest_slug = 56;
    constexpr std::string_view accented = "äöüÄÖÜßáàâåéèêëíîóôøúùñçµ";
    constexpr std::string_view plain = "aouaousaaaaeeeeiiooouuncu";
    const std::string lower = model::lower_case(title);
    std::string slug;
    for (std::size_t place = 0; place < lower.size() && slug.size() < longest_slug; ++place) {
        const std::size_t accent = place + 1 < lower.size() ? accented.find(lower.substr(place, 2)) : 1;
        if (accent != std::string_view::npos && accent % 2 == 0) {
            slug += plain[accent / 2];
            ++place;
        } else if (lower[place] == '\xCC') {
            ++place;  // an accent that follows its letter
        } else if (lower[place] != '_' && model::is_name(lower.substr(place, 1))) {
            slug += lower[place];
        } else if (!slug.empty() && slug.back() != '_') {
            slug += '_';
        }
    }
    if (slug.ends_with('_')) slug.pop_back();
    return slug;
}

/// Whether it has words in Greek, Cyrillic, Chinese and so on. One letter alone is a symbol, such as that for ohms.
bool has_other_script(std::string_view title) {
    constexpr unsigned char greek = 0xCE;
    constexpr unsigned char punctuation = 0xE2;
    return std::ranges::count_if(title, [](unsigned char lead) { return lead >= greek && lead != punctuation; }) > 1;
}

std::string name_of_place(const DraftKeys& keys) {
    const std::string number = value_of(keys, "register");
    std::string place =
        number.empty() ? value_of(keys, "table") + ' ' + value_of(keys, "address") : "register " + number;
    for (const char* part : {"bit", "bits", "byte"}) {
        if (const std::string value = value_of(keys, part); !value.empty()) place += fmt::format(" {} {}", part, value);
    }
    return slug_of(place);
}

}  // namespace

std::string PointNames::take(const DraftPoint& point) {
    std::string slug = slug_of(point.origin.title);
    if (slug.empty() || has_other_script(point.origin.title)) {
        constexpr std::size_t longest_start = 24;
        const bool has_letters = slug.find_first_not_of("0123456789_") != std::string::npos;
        slug = slug_of((has_letters ? slug.substr(0, longest_start) : "") + ' ' + name_of_place(point.keys));
    }
    std::string name = slug;
    for (int& count = repeats_[slug]; !taken_.insert(name).second;) name = fmt::format("{}_{}", slug, ++count + 1);
    return name;
}

}  // namespace rtu2mqtt::importer
