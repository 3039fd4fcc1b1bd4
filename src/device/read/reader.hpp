#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>

#include "device/device_context.hpp"

namespace rtu2mqtt::device {

/// How a round of reads went. The values themselves are in the device's `Readings`.
struct ReadReport {
    /// The first failure that cost a point its value.
    std::optional<modbus::Error> error{};
    bool access_lost = false;
    /// Some reads were left out, so their points hold what they held before.
    bool is_cut_short = false;
    /// The time between its answered requests, in which the first values grew old.
    Duration waited{};
};

/// Carries out read plans: repeats what was lost, splits what is refused, and keeps values with their scales.
/// A value that one read leaves in doubt is read again at once.
class Reader {
public:
    explicit Reader(DeviceContext& context) : context_{context} {}

    Task<ReadReport> read(const ReadPlan& plan, RequestOptions options);

    /// Plans, then reads.
    Task<ReadReport> read_points(Points points, RequestOptions options);

    /// The same, and no poll comes in between the requests.
    Task<ReadReport> read_together(Points points, RequestOptions options);

    /// Reads what the test names, and tells whether it holds.
    Task<tl::expected<bool, modbus::Error>> test(const model::Expression& test, RequestOptions options);

    /// True too for a device that needs none.
    Task<bool> has_access(RequestOptions options);

private:
    struct Round;

    using RequestKey = std::tuple<modbus::Function, std::uint16_t, std::uint16_t>;

    Task<ReadReport> run(const ReadPlan& plan, Round round);
    [[nodiscard]] ReadPlan plan_for(const Points& points, const RequestOptions& options) const;
    [[nodiscard]] bool must_read_inputs_first(const ReadPlan& plan, const Round& round) const;
    [[nodiscard]] bool must_read_locked_inputs(const ReadPlan& plan) const;
    void decode_the_rest(const ReadPlan& plan, Round& round);
    Task<> fetch(const std::vector<Read>& reads, Round& round);
    Task<modbus::Outcome> ask(const Read& read, Round& round);
    /// In reader_parts.cpp.
    Task<modbus::Outcome> ask_in_parts(const Read& read, Round& round, RequestOptions& options);
    Task<> recover(const Read& read, modbus::Error error, Round& round);
    void take(const Read& read, const modbus::Words& words, Round& round);
    void lose(const Read& read, const std::string& reason);
    void note_trouble(const Read& read, const modbus::Error& error);
    /// In reader_access.cpp.
    Task<bool> has_access_after_refusal(const Read& read, RequestOptions options);
    bool suggests_forgotten_login(const Read& read);
    Task<bool> refuses_every_read(RequestOptions options);
    [[nodiscard]] bool is_resting(const Read& read) const;
    [[nodiscard]] std::optional<std::uint32_t> versions_of(PointIndex point) const;

    DeviceContext& context_;
    /// A request that fails while the device answers others.
    struct Trouble {
        TimePoint left_out_until{};
        bool is_logged = false;
    };
    std::map<RequestKey, Trouble> troubles_;
    TimePoint next_suspicion_{};
};

}  // namespace rtu2mqtt::device
