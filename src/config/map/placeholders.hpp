#pragma once

#include <map>
#include <optional>
#include <string>

#include "config/reader.hpp"

namespace rtu2mqtt::config {

/// What `<NAME>` stands for: options, constants and block variables.
class Placeholders {
public:
    struct Binding {
        /// Nothing for an option that is not set.
        std::optional<Node> value{};
        /// Whether `if_option` holds for it.
        bool is_on = false;
        bool is_secret = false;
        /// Its mistake has been reported. What uses it fails without another message.
        bool is_broken = false;
    };

    explicit Placeholders(Report& report) : report_{&report} {}

    /// A scope for a block's variables. This one must outlive it.
    [[nodiscard]] Placeholders inner() const;

    void bind(const std::string& name, Binding binding);

    /// Binds `NAME`, and `NAME.KEY` for each key of `attributes`.
    void bind(const std::string& name, const Node& value, const Node& attributes);

    [[nodiscard]] const Binding* find(std::string_view name) const;

    /// Whether the node has no `if_option`, or one that holds.
    [[nodiscard]] bool includes(const Node& node) const;

    /// The node with its placeholders filled in, or nothing when it is left out. `key` is the one that it stands under.
    [[nodiscard]] std::optional<Node> fill(const Node& node, std::string_view key = {}) const;

private:
    [[nodiscard]] const Binding* use(std::string_view name, const Node& at) const;
    [[nodiscard]] std::optional<Node> fill_scalar(const Node& node, std::string_view key) const;
    [[nodiscard]] std::optional<Node> fill_text(const Node& node) const;
    [[nodiscard]] Node fill_mapping(const Node& node) const;

    Report* report_;
    const Placeholders* outer_ = nullptr;
    std::map<std::string, Binding, std::less<>> bindings_;
};

}  // namespace rtu2mqtt::config
