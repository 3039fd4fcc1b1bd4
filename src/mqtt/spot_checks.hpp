#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>
#include <utility>

#include "model/time.hpp"
#include "mqtt/packet.hpp"

namespace rtu2mqtt::mqtt {

class Outbox;

/// Finds out whether retained messages at QoS 0 arrive, since a broker drops the ones it refuses without a word.
///
/// Topics that differ only in their last level but one are a family, such as the states of one device. Now and then one
/// message of each family is read back by a brief subscription. If it is not there, it is sent again at QoS 1, and the
/// answer tells why. It does not go at QoS 1 at first, because MQTT keeps the order only among messages of one QoS.
class SpotChecks {
public:
    explicit SpotChecks(Outbox& outbox) : outbox_{outbox} {}

    void on_sent(const std::string& topic, const std::string& payload);
    /// A message at QoS 1 needs no check, but it may outdate one that is to be checked.
    void on_replaced(const std::string& topic, const std::string& payload);
    /// The broker has named a cause, so no further check has to find one.
    void on_refused(const std::string& topic, model::TimePoint now);
    void on_message(const Incoming& message);
    /// Starts and ends the checks that are due. True when a family that was missing has come back.
    bool advance(model::TimePoint now);

private:
    struct Family {
        /// The largest message since the last check, which a size limit would hit first. It is its topic's latest.
        std::string topic{};
        std::string payload{};
        bool has_news = false;
        model::TimePoint due{};
        /// Checks in a row that found nothing.
        int misses = 0;
        /// The topic that was last sent again at QoS 1.
        std::string repeated_topic{};
    };

    struct Check {
        Family* family = nullptr;
        std::string payload{};
        Ticket last_ticket = 0;
        bool is_found = false;
        bool is_answered = false;
    };

    [[nodiscard]] model::Duration check_interval() const;
    void start(Family& family);
    void on_missing(const std::string& topic, Family& family);

    Outbox& outbox_;
    /// By a hash of what their topics have in common.
    std::unordered_map<std::size_t, Family> families_;
    /// By topic.
    std::unordered_map<std::string, Check> checks_;
    model::TimePoint next_step_{};
};

}  // namespace rtu2mqtt::mqtt
