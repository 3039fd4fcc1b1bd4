#include "modbus/connection_history.hpp"

#include <algorithm>

namespace rtu2mqtt::modbus {

void ConnectionHistory::note_connected(TimePoint now) {
    is_wanted_ = false;
    requests_ = 0;
    replies_ = 0;
    ready_at_ = now + connect_delay_;
}

void ConnectionHistory::note_reply(TimePoint now) {
    replied_at_ = now;
    if (++replies_ > 1) {
        time_to_close_ = usual_time_to_close;
    } else if (can_be_closed_) {
        ready_at_ = now + time_to_close_;
    }
}

void ConnectionHistory::note_closed_by_peer(TimePoint now) {
    const Duration taken = now - replied_at_;
    if (replies_ == 1 && taken <= longest_time_to_close) time_to_close_ = std::max(time_to_close_, 2 * taken);
}

}  // namespace rtu2mqtt::modbus
