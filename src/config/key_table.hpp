#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "config/reader.hpp"
#include "model/device_map.hpp"
#include "model/json.hpp"

// Each key of a site file or a map is one row of a table:
//
//     {"baud", &LinkSettings::baud, takes::integer(50, 4'000'000), "9600 by default on a serial port."}
//
// From that row the loader reads the key, the JSON Schema describes it, and `check --json` shows it.
namespace rtu2mqtt::config {

using model::Json;

class ModbusRuleCheck;
class Scope;
class WrittenPoint;
struct SiteFolders;

/// What is around a key. Only the members for its kind of table are set.
struct KeyContext {
    /// For the keys of a site file.
    const SiteFolders* folders = nullptr;
    /// For the keys of a map. While keys are shown, only `map` is set.
    const model::DeviceMap* map = nullptr;
    Scope* scope = nullptr;
    const ModbusRuleCheck* modbus_check = nullptr;
    /// For the keys of a point. `point` holds what the earlier rows have read.
    const WrittenPoint* written = nullptr;
    const model::Point* point = nullptr;
};

/// A function of one argument, which may take the KeyContext as a second.
template <typename Result, typename Argument>
struct KeyFunction {
    KeyFunction() = default;
    KeyFunction(std::invocable<const Argument&, const KeyContext&> auto function) : call{std::move(function)} {}
    KeyFunction(std::invocable<const Argument&> auto function)
        : call{[function](const Argument& argument, const KeyContext& /*context*/) -> Result {
              return std::invoke(function, argument);
          }} {}

    std::function<Result(const Argument&, const KeyContext&)> call;
};

/// What a key takes, as far as the JSON Schema is concerned.
struct ValueSchema {
    Json schema;
};

/// What a key takes, and how that is read and shown. value_types.hpp has the usual ones.
template <typename V>
struct ValueType : ValueSchema {
    /// Gives nothing for a setting that is absent or wrong.
    using Read = KeyFunction<std::optional<V>, Setting>;
    using Show = KeyFunction<Json, V>;

    ValueType(ValueSchema described, Read reader, Show shower)
        : ValueSchema{std::move(described)}, read{std::move(reader)}, show{std::move(shower)} {}

    [[nodiscard]] ValueType read_by(Read other) const { return {*this, std::move(other), show}; }
    [[nodiscard]] ValueType shown_by(Show other) const { return {*this, read, std::move(other)}; }
    [[nodiscard]] ValueType with_schema(ValueSchema other) const { return {std::move(other), read, show}; }
    /// For a key that is read together with others, outside its table.
    [[nodiscard]] ValueType read_elsewhere() const { return {*this, {}, show}; }

    Read read;
    Show show;
};

/// The points on which a key makes sense. `whom` completes "is only for ...".
struct PointFilter {
    std::string whom{};
    bool (*accepts)(const model::Point&, const WrittenPoint&) = nullptr;
};

/// What happens to the map's value when a site gives a point key too.
enum class SiteOverride : std::uint8_t { replaces, adds_entries, adds_limit };

/// All but `required` are for point keys.
struct KeyRules {
    bool required = false;
    PointFilter only_for{};
    /// Keys that say the same in another way. This key removes them from the defaults or the map under it.
    std::vector<std::string_view> replaces{};
    SiteOverride site = SiteOverride::replaces;
    /// Whether the site's value weakens a guard of the map, which is refused.
    bool (*loosens)(const model::Point& in_map, const model::Point& in_site) = nullptr;
};

struct Key {
    Key(std::string_view key, const ValueSchema& type, std::string_view what, KeyRules key_rules = {})
        : name{key}, schema{type.schema}, description{what}, rules{std::move(key_rules)} {}

    /// Its setting in `written`. Reports a key that is missing, or on a point that it is not for.
    [[nodiscard]] Setting find_in(const Section& written, const KeyContext& context) const;

    std::string_view name;
    /// `null` for a row that is only shown, and is no key of a file.
    Json schema;
    std::string_view description;
    KeyRules rules;
};

/// The keys that one kind of mapping may have.
struct KeyList {
    explicit KeyList(const std::vector<Key>& rows);

    /// The JSON Schema of such a mapping, added to `object`.
    [[nodiscard]] Json schema(Json object = Json::object()) const;

    std::vector<Key> keys;
    std::vector<std::string_view> names;
};

/// A key that is read into a `T`, or shown from one.
template <typename T>
struct KeyRow : Key {
    /// A key that has no member of its own.
    using Key::Key;

    /// A key that is kept in `member`. When the key is absent, the member keeps its default.
    template <typename Member, typename V>
    KeyRow(std::string_view key, Member T::* member, const ValueType<V>& type, std::string_view what,
           KeyRules key_rules = {})
        : Key{key, type, what, std::move(key_rules)} {
        show = [member, shower = type.show.call](const T& source, const KeyContext& context) {
            const std::optional<V> value = source.*member;
            return value ? shower(*value, context) : Json{};
        };
        if (!type.read.call) return;
        read = [member, reader = type.read.call](const Setting& setting, const KeyContext& context, T& target) {
            // NOLINTNEXTLINE(bugprone-optional-value-conversion): only some members are optional
            if (auto value = reader(setting, context)) target.*member = std::move(*value);
        };
    }

    /// No key, but something that `check --json` shows.
    KeyRow(std::string_view key, KeyFunction<Json, T> shower) : Key{key, {}, {}}, show{std::move(shower)} {}

    [[nodiscard]] KeyRow shown_by(KeyFunction<Json, T> shower) && {
        show = std::move(shower);
        return std::move(*this);
    }

    std::function<void(const Setting&, const KeyContext&, T&)> read;
    KeyFunction<Json, T> show;
};

/// The keys of a `T`. They are read and shown in the order of the rows.
template <typename T>
class KeyTable : public KeyList {
public:
    /// Runs after the rows, for what concerns several keys.
    using Finish = void (*)(const Section& written, const KeyContext& context, T& target);

    explicit KeyTable(std::initializer_list<KeyRow<T>> rows) : KeyTable(nullptr, rows) {}
    KeyTable(Finish finish, std::initializer_list<KeyRow<T>> rows)
        : KeyList{std::vector<Key>(rows.begin(), rows.end())}, rows_{rows}, finish_{finish} {}

    void read(const Section& written, const KeyContext& context, T& target) const {
        for (const KeyRow<T>& row : rows_) {
            const Setting setting = row.find_in(written, context);
            if (row.read) row.read(setting, context, target);
        }
        if (finish_ != nullptr) finish_(written, context, target);
    }

    /// `object`, with a member for each row that has something to show.
    [[nodiscard]] Json show(const T& source, const KeyContext& context = {}, Json object = Json::object()) const {
        for (const KeyRow<T>& row : rows_) {
            if (row.show.call) object.add_unless_empty(row.name, row.show.call(source, context));
        }
        return object;
    }

private:
    std::vector<KeyRow<T>> rows_;
    Finish finish_;
};

}  // namespace rtu2mqtt::config
