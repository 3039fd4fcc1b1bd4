#pragma once

#include "config/map/blocks.hpp"
#include "config/map/scope.hpp"

namespace rtu2mqtt::config {

/// A point's keys. One that makes no sense for the point is a mistake if it is its own, and passed over if a default.
class PointKeys {
public:
    PointKeys(const PointDraft& draft, Report& report);

    /// The keys that hold in one of the point's `cases`.
    [[nodiscard]] PointKeys in_case(const Node& point_case) const;

    [[nodiscard]] Setting operator[](std::string_view key) const { return section_[key]; }
    [[nodiscard]] Setting required(std::string_view key, std::string_view alternative = {}) const {
        return section_.required(key, alternative);
    }
    [[nodiscard]] bool owns(std::string_view key) const { return draft_.own.find(key) != nullptr; }

    /// Absent unless it `applies`. `whom` completes "only for ...".
    [[nodiscard]] Setting only_if(bool applies, std::string_view key, std::string_view whom) const;

    [[nodiscard]] const PointDraft& draft() const { return draft_; }
    [[nodiscard]] Report& report() const { return section_.whole().report(); }

private:
    PointDraft draft_;
    Section section_;
};

// A point is read in two passes, because what it means may refer to points that come later.

/// The first: its field, its access, and whether it is internal or secret.
model::Point read_outline(const PointKeys& keys);

/// The second: all the rest.
void read_details(const PointKeys& keys, Scope& scope, model::Point& point);

// Their parts.
model::Field read_field(const PointKeys& keys);
std::vector<model::Case> read_cases(const PointKeys& keys, Scope& scope, const model::Point& point);

/// Whether the field's raw value is a number.
bool is_numeric(const model::Field& field);

}  // namespace rtu2mqtt::config
