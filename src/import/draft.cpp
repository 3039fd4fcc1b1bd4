#include "import/draft.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/json.hpp"
#include "model/lists.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::importer {

void MapDraft::leave_out(int line, const std::string& title, const std::string& reason) {
    note(line, fmt::format("'{}' is left out: {}", model::printable(title), reason));
}

void MapDraft::ask(int line, std::string_view flag, const std::string& message) {
    const std::string advice = fmt::format("; give {}", flag);
    if (std::ranges::none_of(questions,
                             [&](const config::Problem& asked) { return asked.message.ends_with(advice); })) {
        questions.push_back({file, line, message + advice});
    }
}

std::string yaml_text(std::string_view text) {
    constexpr std::string_view harmless = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_ ./()°²³µ";
    if (!text.empty() && text == model::trimmed(text) && text.find_first_not_of(harmless) == std::string_view::npos &&
        !model::equal_ignoring_case(text, "null")) {
        return std::string{text};
    }
    // In a map, `<word>` would be a placeholder.
    std::string spaced;
    for (std::size_t place = 0; place < text.size(); ++place) {
        spaced += text[place];
        if (text[place] != '<') continue;
        const auto end = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.", place + 1);
        if (end != std::string_view::npos && text[end] == '>') spaced += ' ';
    }
    return model::Json{spaced}.text();
}

std::string flow_mapping(const DraftKeys& keys) {
    const auto entries = model::transformed(keys, [](const auto& key) { return key.first + ": " + key.second; });
    return fmt::format("{{{}}}", fmt::join(entries, ", "));
}

}  // namespace rtu2mqtt::importer
