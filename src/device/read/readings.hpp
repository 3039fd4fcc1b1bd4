#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "bus/line_log.hpp"
#include "device/read/read_plan.hpp"
#include "model/device_state.hpp"

namespace rtu2mqtt::device {

/// What a device's registers held when last read, and what that means.
///
/// Registers are first observed, and decoded into a value once it is sure that what they depend on stood still.
/// After a change to a point, those that depend on it are out of date. They keep their old values until they have been
/// read again, unless the change has made them unknown or has given them another unit.
class Readings {
public:
    Readings(std::shared_ptr<model::DeviceState> state, model::DeviceObserver& observer, bus::LineLog& log);

    [[nodiscard]] model::Values values() const { return values_; }

    /// Empty when the point's last read failed, or there was none.
    [[nodiscard]] std::span<const std::uint16_t> words(PointIndex point) const;

    /// Rises whenever the point's bits change, or are lost.
    [[nodiscard]] std::uint32_t version(PointIndex point) const { return slots_[point].version; }

    /// Whether its value, known or not, is what its registers mean now.
    [[nodiscard]] bool is_up_to_date(PointIndex point) const { return slots_[point].is_up_to_date; }

    /// When the registers that its value comes from were read.
    [[nodiscard]] std::optional<TimePoint> read_at(PointIndex point) const;

    void observe(PointIndex point, std::span<const std::uint16_t> observed, TimePoint now);
    void decode(PointIndex index);
    void compute(const Computation& computation, TimePoint now);
    void lose(PointIndex point, const std::string& reason);
    void lose_all(const std::string& reason);

    /// Those of the points that are out of date, although no read of them or of their inputs has failed.
    [[nodiscard]] Points in_doubt(const Points& points) const;
    /// For a point that stays in doubt, however often it is read.
    void give_up(PointIndex point);

    /// For a point that is not in the device.
    void set(PointIndex point, model::Value value);

    /// The point has been written. Its next change is published however small it is. A counter is believed at once if
    /// its next reading is what was written.
    void expect_change(PointIndex point, const model::Value& written);

    /// The device may hold only a part of the new words. Until `end_writes`, a value that is read with words from
    /// different values is unknown, and so is what depends on it.
    void begin_write(PointIndex point, const model::Words& old_words, const model::Words& new_words);
    /// Publishes what the device is left with.
    void end_writes();
    [[nodiscard]] const model::Value& value_even_if_torn(PointIndex point) const;

    /// For a short look at a device, in which no level could last.
    void trust_counters();

    /// The points that must be read again because another has changed, since the last call.
    Points take_outdated();

    /// Shows others what has changed since the last call.
    void publish();
    void publish_poll();
    void publish_availability(bool online);
    void publish_error(const std::string& error);

    /// What the device says when asked. Points that tell the same go before it.
    void set_identity(model::Identity identity);

private:
    struct Slot {
        std::shared_ptr<const model::Format> format;
        TimePoint observed_at{};
        TimePoint value_read_at{};
        std::uint32_t first_word = 0;
        std::uint32_t version = 0;
        bool has_words = false;
        bool is_up_to_date = false;
        bool is_read_once_more = false;
        bool was_read = false;
        bool has_changed = false;
        bool has_failed = false;
        bool is_counter = false;
        /// For a computed point: one of its settings has changed, so a poll that leaves them out is not enough.
        bool needs_all_inputs = true;
    };

    [[nodiscard]] bool is_torn_by(PointIndex written_point, PointIndex index) const;
    model::Value unless_torn(PointIndex index, model::Value value);
    bool decode_inputs(const model::Point& point, TimePoint now);
    model::Value if_believed(PointIndex index, model::Value value);
    void take_value(PointIndex index, model::Value value);
    void outdate_dependents(PointIndex point);
    void lose_dependents(PointIndex point);
    void drop_outdated_values();
    void mark_changed(PointIndex point);
    void update_format(PointIndex point, model::Format format);
    void update_formats_around(PointIndex changed);
    bool is_news(PointIndex point, const model::Reading& published);
    bool copy_changes(model::DeviceSnapshot& snapshot);

    std::shared_ptr<model::DeviceState> state_;
    model::DeviceObserver& observer_;
    bus::LineLog& log_;
    const model::DeviceMap& map_;

    std::vector<model::Value> values_;
    std::vector<Slot> slots_;
    model::Words words_;
    Points touched_;
    Points outdated_;
    /// Points that are out of date, and whose inputs have new values since the last publication.
    Points to_review_;
    /// From a point to those that name it in `read_when_changed`.
    std::multimap<PointIndex, PointIndex> followers_;
    std::map<PointIndex, model::Decimal> published_numbers_;
    std::map<PointIndex, model::Value> written_totals_;
    /// For a point that is being written: the whole values that its registers may hold.
    std::map<PointIndex, std::set<model::Words>> open_writes_;
    std::map<PointIndex, model::Value> torn_values_;
    model::Identity identity_;
    bool has_told_availability_ = false;
};

}  // namespace rtu2mqtt::device
