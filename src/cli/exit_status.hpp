#pragma once

#include <cstdint>

namespace rtu2mqtt::cli {

enum class ExitStatus : std::uint8_t { done = 0, failed = 1, wrong_usage = 2, bad_configuration = 78 };

}  // namespace rtu2mqtt::cli
