#include "config/problem.hpp"

#include <fmt/core.h>

namespace rtu2mqtt::config {

std::string to_text(const Problem& problem) {
    if (problem.line == 0) return fmt::format("{}: {}", problem.file, problem.message);
    return fmt::format("{}:{}: {}", problem.file, problem.line, problem.message);
}

std::string to_text(const Problems& problems) {
    std::string text;
    for (const Problem& problem : problems) text += to_text(problem) + '\n';
    return text;
}

}  // namespace rtu2mqtt::config
