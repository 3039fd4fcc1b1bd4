#include "config/node.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "model/lists.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::config {

struct Node::Data {
    Shape shape = Shape::empty;
    Position position{};
    std::string text{};
    std::vector<Node> items{};
    std::vector<Entry> entries{};
    std::unique_ptr<std::string> shown_as{};
    std::uint64_t weight = 1;
    int depth = 0;
};

namespace {

constexpr const char* secret_mask = "***";

void append_canonical(const Node& node, std::string& text) {
    text += fmt::format("({}{}:{}", static_cast<int>(node.shape()), node.text().size(), node.text());
    for (const Node& item : node.items()) append_canonical(item, text);
    for (const auto& [key, value] : node.entries()) {
        append_canonical(key, text);
        append_canonical(value, text);
    }
    text += ')';
}

Node combined(const Node& base, const Node& over, bool deeply) {
    if (base.is_mapping() && over.is_empty()) return base;
    if (!base.is_mapping() || !over.is_mapping()) return over;

    std::vector<Entry> entries{base.entries().begin(), base.entries().end()};
    std::unordered_map<std::string_view, std::size_t> places;
    for (const Entry& entry : base.entries()) places.emplace(entry.key.text(), places.size());
    for (const Entry& entry : over.entries()) {
        const auto place = places.find(entry.key.text());
        if (place == places.end()) {
            entries.push_back(entry);
        } else {
            Entry& old = entries[place->second];
            old = {entry.key, deeply ? merged(old.value, entry.value) : entry.value};
        }
    }
    return Node{over.position(), std::move(entries)};
}

}  // namespace

Position position_of(std::string source) { return {.file = std::make_shared<const std::string>(std::move(source))}; }

Node::Node(Data data) {
    data.weight += data.text.size() / 64;
    const auto include = [&data](const Node& part) {
        data.weight += part.weight();
        data.depth = std::max(data.depth, part.depth() + 1);
    };
    for (const Node& item : data.items) include(item);
    for (const Entry& entry : data.entries) {
        include(entry.key);
        include(entry.value);
    }
    data_ = std::make_shared<const Data>(std::move(data));
}

Node::Node() {
    static const auto nothing = std::make_shared<const Data>();
    data_ = nothing;
}

Node::Node(Position at) : Node{Data{.position = std::move(at)}} {}

Node::Node(Position at, std::string text)
    : Node{Data{.shape = Shape::scalar, .position = std::move(at), .text = std::move(text)}} {}

Node::Node(Position at, std::vector<Node> items)
    : Node{Data{.shape = Shape::list, .position = std::move(at), .items = std::move(items)}} {}

Node::Node(Position at, std::vector<Entry> entries)
    : Node{Data{.shape = Shape::mapping, .position = std::move(at), .entries = std::move(entries)}} {}

Node Node::concealed(Position at, std::string text, std::string shown_as) {
    return Node{Data{.shape = Shape::scalar,
                     .position = std::move(at),
                     .text = std::move(text),
                     .shown_as = std::make_unique<std::string>(std::move(shown_as))}};
}

Node Node::secret(Position at, std::string text) { return concealed(std::move(at), std::move(text), secret_mask); }

bool Node::is_secret() const { return is_concealed() && *data_->shown_as == secret_mask; }
Node::Shape Node::shape() const { return data_->shape; }
bool Node::is_concealed() const { return data_->shown_as != nullptr; }
const Position& Node::position() const { return data_->position; }
const std::string& Node::text() const { return data_->text; }
std::span<const Node> Node::items() const { return data_->items; }
std::span<const Entry> Node::entries() const { return data_->entries; }
std::uint64_t Node::weight() const { return data_->weight; }
int Node::depth() const { return data_->depth; }

const Node* Node::find(std::string_view key) const {
    for (const Entry& entry : data_->entries) {
        if (entry.key.data_->text == key) return &entry.value;
    }
    return nullptr;
}

const Node& Node::operator[](std::string_view key) const {
    static const Node absent;
    const Node* value = find(key);
    return value != nullptr ? *value : absent;
}

std::string Node::quoted() const {
    return fmt::format("'{}'", model::printable(is_concealed() ? *data_->shown_as : data_->text));
}

Node mapping_of(const std::map<std::string, std::string>& values, const Position& at) {
    const auto entry = [&](const auto& pair) { return Entry{Node{at, pair.first}, Node{at, pair.second}}; };
    return Node{at, model::transformed(values, entry)};
}

std::string canonical(const Node& node) {
    std::string text;
    append_canonical(node, text);
    return text;
}

Node overlaid(const Node& base, const Node& over) { return combined(base, over, false); }

Node merged(const Node& base, const Node& over) { return combined(base, over, true); }

Node without(const Node& mapping, std::initializer_list<std::string_view> keys) {
    const auto is_unwanted = [&](const Entry& entry) { return std::ranges::count(keys, entry.key.text()) != 0; };
    if (std::ranges::none_of(mapping.entries(), is_unwanted)) return mapping;
    std::vector<Entry> kept{mapping.entries().begin(), mapping.entries().end()};
    std::erase_if(kept, is_unwanted);
    return Node{mapping.position(), std::move(kept)};
}

}  // namespace rtu2mqtt::config
