#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rtu2mqtt::config {

struct Position {
    std::shared_ptr<const std::string> file{};
    /// From 1; 0 for what does not come from a line of a file.
    int line = 0;
    int column = 0;
};

/// The position of a file as a whole, or of a source that is no file, such as "command line".
Position position_of(std::string source);

struct Entry;

/// A piece of a YAML document that knows where it was written. It never changes, so copies share it.
class Node {
public:
    enum class Shape : std::uint8_t { empty, scalar, list, mapping };

    Node();
    explicit Node(Position at);
    Node(Position at, std::string text);
    Node(Position at, std::vector<Node> items);
    Node(Position at, std::vector<Entry> entries);

    /// A scalar that messages must not repeat: they show `shown_as`, such as `${PASSWORD}`.
    static Node concealed(Position at, std::string text, std::string shown_as);

    /// A scalar that messages show as `***`.
    static Node secret(Position at, std::string text);

    [[nodiscard]] Shape shape() const;
    [[nodiscard]] bool is_empty() const { return shape() == Shape::empty; }
    [[nodiscard]] bool is_scalar() const { return shape() == Shape::scalar; }
    [[nodiscard]] bool is_list() const { return shape() == Shape::list; }
    [[nodiscard]] bool is_mapping() const { return shape() == Shape::mapping; }
    [[nodiscard]] bool is_concealed() const;
    [[nodiscard]] bool is_secret() const;
    [[nodiscard]] const Position& position() const;

    // Each of these is empty for a node of another shape.
    [[nodiscard]] const std::string& text() const;
    [[nodiscard]] std::span<const Node> items() const;
    [[nodiscard]] std::span<const Entry> entries() const;

    /// The value of a key, or null.
    [[nodiscard]] const Node* find(std::string_view key) const;
    /// The value of a key, or an empty node.
    [[nodiscard]] const Node& operator[](std::string_view key) const;

    /// The scalar in quotes, fit for a message.
    [[nodiscard]] std::string quoted() const;

    /// Its size, for the limits: each key and value in it counts 1, and 1 more for every 64 bytes of text.
    [[nodiscard]] std::uint64_t weight() const;
    [[nodiscard]] int depth() const;

private:
    struct Data;
    explicit Node(Data data);

    std::shared_ptr<const Data> data_;
};

/// The key is a scalar.
struct Entry {
    Node key;
    Node value;
};

/// A mapping of keys and values that come from the command line.
Node mapping_of(const std::map<std::string, std::string>& values, const Position& at);

/// Text for comparing nodes: it is equal when their contents are equal, whatever their positions.
std::string canonical(const Node& node);

/// `base` with the entries of `over` added or put in place of its own.
Node overlaid(const Node& base, const Node& over);

/// The same, but mappings within both are merged too.
Node merged(const Node& base, const Node& over);

/// The mapping without these keys.
Node without(const Node& mapping, std::initializer_list<std::string_view> keys);

}  // namespace rtu2mqtt::config
