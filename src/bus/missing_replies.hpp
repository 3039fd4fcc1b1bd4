#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "modbus/request.hpp"
#include "model/time.hpp"

namespace rtu2mqtt::bus {

/// Whether a reply to one request would pass for a reply to the other.
bool replies_look_alike(const modbus::Request& one, const modbus::Request& other);

enum class Doubt : std::uint8_t {
    none,
    listen,     // for a second answer: something on the way, a gateway say, may not have kept the order
    ask_again,  // after listening: it may be the answer before, sent twice
};

/// The replies of one device that did not come in time, and may still come.
///
/// A reply to a read does not say what it answers, so a late one passes for the answer to any read of its length.
/// But a device answers in order: once it has answered a later request of another length, the late one is not coming.
/// Where no such request exists, a reply is given up when its time has run out.
class MissingReplies {
public:
    /// Every request has had an answer, but one more reply may come until `until`.
    void note_owed(const modbus::Request& request, model::TimePoint until);

    /// No reply came. One may, until `until`.
    void note_missing(const modbus::Request& request, model::TimePoint until);

    /// A reply came damaged. If that was noise, the real one is still to come.
    void note_damaged(const modbus::Request& request, model::TimePoint now, model::TimePoint until);

    /// A reply or an exception came. False when it may belong to an earlier request, whose place this one then takes.
    bool note_answer(const modbus::Request& request, bool is_exception, model::TimePoint now, model::TimePoint until);

    /// Whether every missing reply that could pass for this answer is to the very same request, and was to be waited
    /// for until `since` or longer. It then hardly matters which of them this is.
    [[nodiscard]] bool are_repeats_of(const modbus::Request& request, bool is_exception, model::TimePoint since,
                                      model::TimePoint now) const;

    /// From when on no reply is missing.
    [[nodiscard]] model::TimePoint none_missing_at() const;
    /// From when on none is missing that could pass for the answer to this request.
    [[nodiscard]] model::TimePoint none_missing_at(const modbus::Request& request, bool is_exception) const;

    /// The probe whose answer would prove the most. Equals take turns.
    const modbus::Request& choose_probe(std::span<const modbus::Request> probes, model::TimePoint now);

    /// How far to believe an answer. `is_confirmation` when the request is not to be asked once more.
    Doubt doubt_about(const modbus::Request& request, const modbus::Outcome& answer, bool is_confirmation,
                      model::TimePoint now);

    /// A second answer did come.
    void note_double() { has_doubled_ = true; }

private:
    struct Missing {
        modbus::Request request;
        model::TimePoint until;
        bool overtaken = false;

        [[nodiscard]] bool may_pass_for(const modbus::Request& other, bool is_exception, model::TimePoint now) const;
    };

    struct Exchange {
        std::uint64_t question = 0;
        std::uint64_t answer = 0;
    };

    /// The place of the oldest missing reply that could still pass for an answer to this request.
    [[nodiscard]] std::optional<std::size_t> first_alike(const modbus::Request& request, bool is_exception,
                                                         model::TimePoint now) const;

    std::vector<Missing> missing_;
    std::size_t probes_chosen_ = 0;

    Exchange previous_;
    std::unordered_map<std::uint64_t, std::uint64_t> last_answer_to_;
    bool has_doubled_ = false;
};

}  // namespace rtu2mqtt::bus
