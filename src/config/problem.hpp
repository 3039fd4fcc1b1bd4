#pragma once

#include <string>
#include <tl/expected.hpp>
#include <vector>

namespace rtu2mqtt::config {

struct Problem {
    std::string file;
    /// From 1; 0 when it is the file as a whole.
    int line = 0;
    /// "what is wrong; what to do"
    std::string message;
};

using Problems = std::vector<Problem>;

/// What was loaded, or every mistake that could be found.
template <typename T>
using Loaded = tl::expected<T, Problems>;

inline tl::unexpected<Problems> refusal(Problem problem) { return tl::make_unexpected(Problems{std::move(problem)}); }

/// "FILE:LINE: what is wrong; what to do"
std::string to_text(const Problem& problem);

/// One problem a line.
std::string to_text(const Problems& problems);

}  // namespace rtu2mqtt::config
