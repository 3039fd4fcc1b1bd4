#pragma once

#include "device/write/write_request.hpp"
#include "model/device_state.hpp"

// When a newer command takes the place of an older one that has not been written yet.
namespace rtu2mqtt::device {

/// Whether `newer` sets every point that `older` sets.
bool covers(const WriteRequest& newer, const WriteRequest& older);

/// Whether a safe value makes an older command pointless or dangerous: it sets the same point, or one that it
/// `cancels`.
bool cancels(const WriteRequest& safe, const WriteRequest& older);

/// Whether `newer` only gives other values to the settings of `older`.
bool updates(const WriteRequest& newer, const WriteRequest& older);

/// Whether `later` has the same effect with or without `earlier` before it.
bool is_independent_of(const WriteRequest& later, const WriteRequest& earlier);

/// Whether it would pass the guards, by the device's last known values. A bad value must not displace a good one.
bool looks_acceptable(const WriteRequest& request, const model::DeviceState& device);

}  // namespace rtu2mqtt::device
