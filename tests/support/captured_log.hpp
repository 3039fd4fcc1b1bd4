#pragma once

#include <spdlog/sinks/ostream_sink.h>
#include <spdlog/spdlog.h>

#include <memory>
#include <sstream>
#include <string>

namespace rtu2mqtt::test {

/// Takes the log's place for as long as it lives.
class CapturedLog {
public:
    CapturedLog() {
        spdlog::set_default_logger(
            std::make_shared<spdlog::logger>("test", std::make_shared<spdlog::sinks::ostream_sink_mt>(text_)));
    }
    ~CapturedLog() { spdlog::set_default_logger(earlier_); }
    CapturedLog(const CapturedLog&) = delete;
    CapturedLog& operator=(const CapturedLog&) = delete;

    [[nodiscard]] int lines_with(std::string_view words) const {
        std::istringstream lines{text_.str()};
        int count = 0;
        for (std::string line; std::getline(lines, line);) count += line.find(words) != std::string::npos ? 1 : 0;
        return count;
    }

private:
    std::shared_ptr<spdlog::logger> earlier_ = spdlog::default_logger();
    std::ostringstream text_;
};

}  // namespace rtu2mqtt::test
