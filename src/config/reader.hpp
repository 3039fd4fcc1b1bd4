#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "config/node.hpp"
#include "config/problem.hpp"
#include "model/field.hpp"
#include "model/time.hpp"

namespace rtu2mqtt::config {

/// Collects mistakes. Each place is reported once, even when a block, an alias or a shared map repeats it.
class Report {
public:
    /// Two mistakes at the same place are both reported if their `aspect` differs.
    void add(const Node& at, std::string message, std::string_view aspect = {});
    void add(const Problems& problems);

    /// Counts a mistake without a message, because it follows from one that is already reported.
    void add_consequence() { ++count_; }

    /// Counts repeated mistakes too. Compare it before and after a step to see whether the step found a mistake.
    [[nodiscard]] std::size_t count() const { return count_; }

    /// Whether the limit of messages is reached. Callers can then skip the slow search for a similar name.
    [[nodiscard]] bool is_full() const;

    /// In the order of their files and lines.
    [[nodiscard]] Problems problems() const;

private:
    Problems problems_;
    std::set<std::tuple<std::string, int, int, std::string>> reported_;
    std::size_t count_ = 0;
};

using Names = std::span<const std::string_view>;

/// "did you mean 'x'?" when one is near `word`, or else what there is to choose from.
std::string suggestion(std::string_view word, std::span<const std::string> candidates);

using model::parse_number;

/// As `parse_number`, but without a fraction or an exponent.
std::optional<std::int64_t> parse_integer(std::string_view text);
/// `200ms`, `1.5 s`, `10min`, `2h`.
std::optional<model::Duration> parse_duration(std::string_view text);

struct Location {
    model::Table table = model::Table::holding;
    std::uint16_t address = 0;
};

/// A table's digit, then four or five digits that count from 1: `30545` is input 544.
std::optional<Location> parse_register_number(std::string_view text);

/// "Actual value" for `actual_value`, and "Voltage L1" for `voltage_l1`.
std::string title_from(std::string name);

class Section;

/// The value of one key. Its readers return nothing when it is absent. When it is wrong, they also report a mistake.
///
///     const Section line = Setting{node, "a line", report}.section(line_keys.names);
///     link.baud = line["baud"].integer(50, 4'000'000).value_or(9600);
class Setting {
public:
    /// `label` is what messages call it.
    Setting(std::optional<Node> node, std::string label, Report& report);

    /// Whether it was given.
    explicit operator bool() const { return node_.has_value(); }
    [[nodiscard]] const Node& node() const;
    [[nodiscard]] const std::string& label() const { return label_; }
    [[nodiscard]] Report& report() const { return *report_; }

    [[nodiscard]] std::optional<std::string> text() const;
    [[nodiscard]] std::optional<std::string> name() const;
    [[nodiscard]] std::optional<bool> boolean() const;
    [[nodiscard]] std::optional<model::Decimal> number() const;
    [[nodiscard]] std::optional<model::Duration> duration(model::Duration least = {}) const;
    /// `LOW..HIGH`, or one number.
    [[nodiscard]] std::optional<model::Range> range() const;

    template <typename Integer>
    [[nodiscard]] std::optional<Integer> integer(Integer low, Integer high) const {
        const auto whole = whole_number(static_cast<std::int64_t>(low), static_cast<std::int64_t>(high));
        return whole ? std::optional{static_cast<Integer>(*whole)} : std::nullopt;
    }

    /// The index of its text in `names`, ignoring letter case. `Enum` must be declared in the same order.
    template <typename Enum = std::size_t>
    [[nodiscard]] std::optional<Enum> choice(Names names) const {
        const auto place = index_among(names);
        return place ? std::optional{static_cast<Enum>(*place)} : std::nullopt;
    }

    /// A list's items. A lone scalar is a list of one.
    [[nodiscard]] std::vector<Setting> items() const;

    /// The keys and values of a mapping whose keys are the user's own.
    [[nodiscard]] std::vector<std::pair<Setting, Setting>> entries() const;

    /// A mapping that may have only these keys; any other is reported with the nearest of them.
    [[nodiscard]] Section section(Names keys) const;

    /// Reports "LABEL: message". Gives nothing, so that a reader can return it.
    std::nullopt_t reject(const std::string& message) const;

    /// Reports "LABEL: 'TEXT' message".
    std::nullopt_t reject_value(const std::string& message) const;

private:
    [[nodiscard]] std::optional<std::int64_t> whole_number(std::int64_t low, std::int64_t high) const;
    [[nodiscard]] std::optional<std::size_t> index_among(Names names) const;
    [[nodiscard]] bool is_mapping() const;

    std::optional<Node> node_;
    std::string label_;
    Report* report_;
};

/// A mapping whose keys have been checked.
class Section {
public:
    [[nodiscard]] Setting operator[](std::string_view key) const;

    /// Reports the key as missing, unless a mistake that was already reported explains that.
    /// `alternative` is a key that would have done as well.
    [[nodiscard]] Setting required(std::string_view key, std::string_view alternative = {}) const;

    [[nodiscard]] const Setting& whole() const { return whole_; }

private:
    friend class Setting;
    explicit Section(Setting whole) : whole_{std::move(whole)} {}

    Setting whole_;
    /// The known keys that are closest to the unknown ones. They are not reported as missing too.
    std::vector<std::string> misspelt_;
};

}  // namespace rtu2mqtt::config
