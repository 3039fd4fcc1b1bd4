#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "device/guards.hpp"
#include "device/sending.hpp"

namespace rtu2mqtt::device {

/// One value on its way to the device.
struct Delivery {
    enum class Progress : std::uint8_t { unsent, needless, refused, uncertain, acknowledged };

    Change change;
    Progress progress = Progress::unsent;
    model::Value before{};
    /// Set when it was read back.
    std::optional<model::Value> after{};
    bool is_held = false;
};

/// Values that go out together: neighbours that fit one request, or else a single one.
using Parcel = std::vector<Delivery*>;

/// An order being carried out.
struct WriteJob {
    const Order& order;
    Claim claim;
    std::vector<Change> index{};
    /// In the order of writing.
    std::vector<Delivery> deliveries{};

    /// Only the first request can expire: an order that has begun is seen through.
    Claim next_claim();
    /// For a write that had better be left out than keep a safe value waiting.
    Claim yielding_claim();
    [[nodiscard]] bool has_something_to_send() const;
};

/// A part of a job: the values of one edit session, or those before or after all sessions.
struct Leg {
    std::optional<std::size_t> session{};
    bool goes_first = false;
    bool operator==(const Leg&) const = default;
};

/// Those of the deliveries still to be sent, in order.
std::vector<Leg> legs_of(const model::DeviceMap& map, const WriteJob& job);
std::vector<Parcel> parcels_of(const model::DeviceMap& map, WriteJob& job, const Leg& leg);

/// `current` is what the registers hold now; only a value that shares them with others needs it.
std::vector<modbus::Request> requests_of(const model::DeviceMap& map, const WriteJob& job, const Parcel& parcel,
                                         std::span<const std::uint16_t> current);

/// Whether these registers hold the change's value.
bool holds(const model::DeviceMap& map, const Change& change, std::span<const std::uint16_t> words);

/// The result of a job that has got past the guards. `sent` tells why it stopped early, if it did.
model::CommandResult conclude(const model::DeviceMap& map, const WriteJob& job, const Attempt& sent);

/// The job's values, under a status that the caller has settled.
model::CommandResult result_of(const model::DeviceMap& map, const WriteJob& job, model::Status status,
                               std::string reason);

}  // namespace rtu2mqtt::device
