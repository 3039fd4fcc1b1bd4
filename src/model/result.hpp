#pragma once

#include <string>
#include <tl/expected.hpp>
#include <utility>

namespace rtu2mqtt::model {

/// A value, or the reason why there is none in words that a user can act on.
template <typename T = void>
using Result = tl::expected<T, std::string>;

inline tl::unexpected<std::string> failure(std::string reason) { return tl::make_unexpected(std::move(reason)); }

}  // namespace rtu2mqtt::model
