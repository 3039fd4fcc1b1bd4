#pragma once

#include <iostream>
#include <string>
#include <tl/expected.hpp>
#include <utility>

#include "cli/exit_status.hpp"

namespace rtu2mqtt::cli::commissioning {

/// Why a command ends early.
struct Failure {
    ExitStatus status = ExitStatus::failed;
    std::string message;
};

template <typename T = void>
using Checked = tl::expected<T, Failure>;

inline tl::unexpected<Failure> failed(std::string message) {
    return tl::make_unexpected(Failure{ExitStatus::failed, std::move(message)});
}

inline tl::unexpected<Failure> wrong_usage(std::string message) {
    return tl::make_unexpected(Failure{ExitStatus::wrong_usage, std::move(message)});
}

/// The exit status, once any failure has been told on standard error.
inline ExitStatus conclude(const Checked<>& outcome) {
    const bool has_printed = static_cast<bool>(std::cout.flush());
    if (outcome && has_printed) return ExitStatus::done;
    const Failure failure = outcome ? failed("the output could not be written").value() : outcome.error();
    if (!failure.message.empty()) std::cerr << failure.message << '\n';
    return failure.status;
}

}  // namespace rtu2mqtt::cli::commissioning
