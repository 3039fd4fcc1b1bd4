#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "bus/load_meter.hpp"
#include "bus/scheduler.hpp"
#include "bus/task.hpp"
#include "modbus/link.hpp"

namespace rtu2mqtt::bus {

enum class Stop : std::uint8_t {
    gently,   // what has begun is finished
    promptly  // what has begun is undone
};

/// A user of a line, which runs as tasks on the line's thread.
class Tenant {
public:
    virtual ~Tenant() = default;

    /// Asks it to wind up, and returns the time that it needs if that is more than a moment.
    /// A frame may be in flight, so it only takes note and rings its alarms.
    virtual Duration stop(Stop how) = 0;

    [[nodiscard]] virtual bool has_stopped() const = 0;

    /// Whether it is in the middle of something that a gentle stop lets it finish.
    [[nodiscard]] virtual bool is_busy() const { return false; }
};

/// One wire, and the loop that gives it to one request at a time. Only `post`, `has_ended` and `is_responsive` are
/// for other threads.
class Line {
public:
    Line(std::shared_ptr<model::LineState> state, std::unique_ptr<modbus::Link> link, WireCosts wire);
    ~Line();
    Line(const Line&) = delete;
    Line& operator=(const Line&) = delete;

    [[nodiscard]] const std::string& name() const { return state_->name; }
    [[nodiscard]] TimePoint now() const { return link_->now(); }
    [[nodiscard]] bool is_down() const { return opening_failed_; }
    [[nodiscard]] const WireCosts& wire() const { return wire_; }
    Agenda& agenda() { return agenda_; }
    Timetable& timetable() { return scheduler_.timetable(); }

    void admit(std::unique_ptr<Tenant> tenant) { tenants_.push_back(std::move(tenant)); }
    void attach(Station& station);
    void detach(const Station& station) { scheduler_.remove(station); }

    /// `co_await` gives the request's outcome.
    class Exchange : public std::suspend_always {
    public:
        Exchange(Scheduler& scheduler, Ticket ticket) : scheduler_{scheduler}, ticket_{std::move(ticket)} {}
        ~Exchange() { scheduler_.remove(ticket_); }
        Exchange(const Exchange&) = delete;
        Exchange& operator=(const Exchange&) = delete;

        void await_suspend(std::coroutine_handle<> task) {
            ticket_.task = task;
            scheduler_.add(ticket_);
        }
        modbus::Outcome await_resume() { return std::move(ticket_.outcome); }

    private:
        Scheduler& scheduler_;
        Ticket ticket_;
    };

    /// Sends the request when its turn comes. A write is never repeated.
    [[nodiscard]] Exchange ask(Station& station, const modbus::Request& request, const Claim& claim);

    Task<> sleep_for(Duration time);
    void finish_round(Rhythm& rhythm);

    /// Has the line's thread run `job` soon, even during a frame. False when too many are waiting or it has ended.
    bool post(std::function<void()> job, bool vital = false);
    [[nodiscard]] bool has_ended() const { return has_ended_; }

    /// Before it runs, for a user who would rather hear of a failure than wait for the port.
    tl::expected<void, modbus::Error> open_now() { return link_->open(); }

    /// Runs until it has been stopped and its tenants have wound up.
    void run();

    /// Does one thing, or waits, but not beyond `limit`.
    void step(TimePoint limit = never);

    void stop(Stop how);

    /// True once the time for winding up is over: requests fail unsent, and sleeps end at once.
    [[nodiscard]] bool has_given_up() const { return now() >= give_up_at_; }
    [[nodiscard]] bool has_stopped() const;
    [[nodiscard]] bool has_busy_tenant() const;

    /// Until when a device that is thought to be there may still answer an earlier request.
    [[nodiscard]] TimePoint late_replies_end() const;

    /// False when the thread is more than `patience` late in coming back from a wait.
    [[nodiscard]] bool is_responsive(Duration patience) const;

private:
    void run_posted();
    bool refuse_one(TimePoint& next_expiry);
    void open_link();
    void note_link_problem(const modbus::Error& error);
    void idle(TimePoint until);
    bool wait_for_silence(const Scheduler::Turn& turn, TimePoint limit);
    void take_turn(const Scheduler::Turn& turn);
    bool cross_examine(const Scheduler::Turn& turn, const modbus::Request& request, modbus::Outcome& outcome,
                       bool is_routine);
    modbus::Outcome receive(TimePoint deadline, bool is_routine);
    void complete(Ticket& ticket, modbus::Outcome outcome);

    std::shared_ptr<model::LineState> state_;
    std::unique_ptr<modbus::Link> link_;
    WireCosts wire_;
    Agenda agenda_;
    Scheduler scheduler_;
    LoadMeter meter_;
    std::vector<std::unique_ptr<Tenant>> tenants_;

    TimePoint open_at_{};
    bool opening_failed_ = false;
    std::string link_problem_;
    bool has_listened_ = false;
    std::optional<TimePoint> awaiting_silence_since_;

    TimePoint drop_polls_at_ = never;
    TimePoint give_up_at_ = never;

    std::atomic<TimePoint> expected_back_;
    std::atomic<bool> has_posted_ = false;
    std::mutex posted_mutex_;
    std::vector<std::function<void()>> posted_;
    std::atomic<bool> has_ended_ = false;
};

}  // namespace rtu2mqtt::bus
