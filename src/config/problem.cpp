#include "config/problem.hpp"

#include <fmt/core.h>

#include "model/text.hpp"

namespace rtu2mqtt::config {

std::string to_text(const Problem& problem) {
    const std::string line = problem.line == 0 ? "" : fmt::format(":{}", problem.line);
    // The whole line is escaped here, because any part of it may come from the user's file.
    return model::printable(fmt::format("{}{}: {}", problem.file, line, problem.message), std::string::npos);
}

std::string to_text(const Problems& problems) {
    std::string text;
    for (const Problem& problem : problems) text += to_text(problem) + '\n';
    return text;
}

}  // namespace rtu2mqtt::config
