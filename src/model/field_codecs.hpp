#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/field.hpp"

// The codecs for strings and packed types. field.cpp has already undone the field's `order` on their bytes.
namespace rtu2mqtt::model {

using FieldBytes = std::vector<std::uint8_t>;

Value decode_string(const Field& field, std::span<const std::uint8_t> bytes);
Result<FieldBytes> encode_string(const Field& field, const Value& raw);

/// Dates, times, hour counters and versions.
Value decode_packed(const Field& field, std::span<const std::uint8_t> bytes);
Result<FieldBytes> encode_packed(const Field& field, const Value& raw);

}  // namespace rtu2mqtt::model
