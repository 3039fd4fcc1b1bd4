#include "bus/line_log.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <utility>

namespace rtu2mqtt::bus {

namespace {

constexpr Duration count_interval = std::chrono::minutes{1};

// Someone who mends the wiring wants to see the second attempt too.
constexpr int most_repeats_logged = 2;

}  // namespace

bool LineLog::warn(const std::string& subject, const std::string& text) {
    const bool is_logged = is_news(subject, text);
    if (is_logged) spdlog::warn("{}", text);
    return is_logged;
}

void LineLog::info(const std::string& subject, const std::string& text) {
    if (is_news(subject, text)) spdlog::info("{}", text);
}

// A subject is news again once it has not come up for a whole interval.
bool LineLog::is_news(const std::string& subject, const std::string& text) {
    const TimePoint now = clock_.now();
    Subject& known = subjects_[subject];
    if (now - std::exchange(known.last_at, now) >= count_interval) known.count = 0;
    if (known.count < most_repeats_logged) {
        ++known.count;
        return true;
    }
    ++left_out_;
    last_left_out_ = text;
    count_due_at_ = std::min(count_due_at_, now + count_interval);
    return false;
}

TimePoint LineLog::update() {
    if (count_due_at_ == never || clock_.now() < count_due_at_) return count_due_at_;
    spdlog::warn("line {}: a fault comes and goes. Messages left out in the last minute: {}. The last one was: {}",
                 line_, std::exchange(left_out_, 0), last_left_out_);
    return count_due_at_ = never;
}

}  // namespace rtu2mqtt::bus
