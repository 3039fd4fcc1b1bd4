#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/field.hpp"

// The parts of field.cpp that have files of their own. They see bytes in their natural order, whatever the wire's.
namespace rtu2mqtt::model {

using FieldBytes = std::vector<std::uint8_t>;

Value decode_string(const Field& field, std::span<const std::uint8_t> bytes);
Result<FieldBytes> encode_string(const Field& field, const Value& raw);

/// Dates, times, hour counters and versions.
Value decode_packed(const Field& field, std::span<const std::uint8_t> bytes);
Result<FieldBytes> encode_packed(const Field& field, const Value& raw);

}  // namespace rtu2mqtt::model
