#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "model/time.hpp"

namespace rtu2mqtt::cli::commissioning {

/// `[#####...............]  25%  1:30 left`
std::string progress_text(std::size_t done, std::size_t total, model::Duration elapsed);

/// A bar on standard error, when that is a terminal.
class Progress {
public:
    Progress(std::size_t total, bool is_wanted);
    ~Progress() { clear(); }
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    void show(std::string_view activity);
    void advance(std::size_t steps = 1) { done_ += steps; }

    /// Makes room for other output, until the next `show`.
    void clear();

private:
    std::size_t total_;
    std::size_t done_ = 0;
    model::TimePoint start_;
    bool is_enabled_;
    bool is_shown_ = false;
};

}  // namespace rtu2mqtt::cli::commissioning
