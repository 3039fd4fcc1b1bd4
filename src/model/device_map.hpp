#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "model/deviation.hpp"
#include "model/point.hpp"

namespace rtu2mqtt::model {

struct ModbusRules {
    std::set<std::uint8_t> functions{1, 2, 3, 4, 5, 6, 15, 16};
    std::uint16_t max_read = 125;
    std::uint16_t max_write = 123;
    std::uint16_t max_gap = 0;
    Duration timeout = std::chrono::seconds{1};
    /// Polls too wait for the whole timeout, however quick the device has been.
    bool full_timeout = false;
    Duration silence{};
    Deviations deviations{};
};

struct WriteStep {
    PointIndex point = 0;
    /// The point owns its registers whole, so no read is needed first.
    Words words{};
};

/// `expect`, or `await` when there is time to wait.
struct CheckStep {
    Expression test;
    Duration within{};
};

using Step = std::variant<WriteStep, CheckStep>;
using Steps = std::vector<Step>;

/// The login or other steps that a device needs before it can be read.
struct AccessRules {
    Steps open{};
    std::optional<Expression> confirm{};
    std::optional<Duration> keep_alive{};
    Steps close{};
    std::string refused{};
    Duration retry = std::chrono::seconds{30};
};

struct EditSession {
    std::string name{};
    Steps open{};
    Steps commit{};
    Duration quiet{};
    Steps abort{};
};

/// A table behind a selector. Its selectors and fields are among the map's points, with the role `record_part`.
struct Record {
    std::string name{};
    std::string description{};
    bool dangerous = false;
    std::vector<PointIndex> index{};
    std::vector<PointIndex> fields{};
};

struct IdentitySources {
    std::optional<PointIndex> model{};
    std::optional<PointIndex> serial{};
    std::optional<PointIndex> firmware{};
    bool query = false;
};

struct Fingerprint {
    struct TextPattern {
        PointIndex point = 0;
        std::string pattern;
    };

    std::string identity{};
    std::vector<TextPattern> texts{};
    std::optional<Expression> when{};
};

/// An empty list allows anything.
struct LineSupport {
    std::vector<int> bauds{};
    std::vector<std::string> formats{};
    std::vector<std::string> protocols{};
};

/// A map with its options and the site's overrides applied. It never changes, so devices and threads share it.
struct DeviceMap {
    /// Its file's name without `.yaml`.
    std::string id{};
    std::string name{};
    std::string manufacturer{};
    std::string description{};
    ModbusRules modbus{};
    std::vector<Point> points{};
    std::vector<Condition> rules{};
    std::optional<AccessRules> access{};
    std::vector<EditSession> sessions{};
    std::vector<Record> records{};
    IdentitySources identity{};
    std::optional<Fingerprint> fingerprint{};
    LineSupport supports{};
    std::optional<PointIndex> address_by_broadcast{};

    /// Finds any point but a record's part.
    [[nodiscard]] std::optional<PointIndex> find_point(std::string_view point_name) const;
    [[nodiscard]] std::optional<std::size_t> find_record(std::string_view record_name) const;
};

/// The switch `polling`, which every map gets as its last point.
Point polling_switch();

struct LinkError {
    PointIndex point = 0;
    std::string reason;
};

/// Works out what each point depends on, and the formats that never change. Fails on a cycle, and on a chain
/// of dependencies that is too long. Call it once, when the points are complete.
tl::expected<void, LinkError> link_points(std::vector<Point>& points);

}  // namespace rtu2mqtt::model
