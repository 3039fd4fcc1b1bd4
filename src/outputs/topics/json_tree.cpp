#include "outputs/topics/json_tree.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>
#include <utility>

namespace rtu2mqtt::outputs::topics {
namespace {

constexpr std::size_t deepest_nesting = 8;

class TreeBuilder : public nlohmann::json_sax<nlohmann::json> {
public:
    explicit TreeBuilder(JsonTree& tree) : tree_{tree} {}

    bool null() override { return leaf(Kind::null, {}); }
    bool boolean(bool value) override { return leaf(Kind::boolean, value ? "true" : "false"); }
    bool number_integer(number_integer_t value) override { return leaf(Kind::number, std::to_string(value)); }
    bool number_unsigned(number_unsigned_t value) override { return leaf(Kind::number, std::to_string(value)); }
    bool number_float(number_float_t /*value*/, const string_t& digits) override { return leaf(Kind::number, digits); }
    bool string(string_t& value) override { return leaf(Kind::string, std::move(value)); }
    bool binary(binary_t& /*value*/) override { return false; }
    bool start_object(std::size_t /*size*/) override { return open(Kind::object); }
    bool start_array(std::size_t /*size*/) override { return open(Kind::array); }
    bool end_object() override { return close(); }
    bool end_array() override { return close(); }

    // Reading goes on after a repeated key, since the command's id may be still to come.
    bool key(string_t& name) override {
        if (!open_.back().keys.insert(name).second) fail("a key appears twice in the JSON");
        key_ = std::move(name);
        return true;
    }

    bool parse_error(std::size_t position, const std::string& /*token*/,
                     const nlohmann::json::exception& /*error*/) override {
        return fail(fmt::format("the payload is not valid JSON (at byte {})", position));
    }

private:
    using Kind = JsonNode::Kind;

    struct Level {
        JsonNode* node;
        std::set<std::string> keys;
    };

    JsonNode& add(Kind kind, std::string text) {
        JsonNode node{kind, std::exchange(key_, {}), std::move(text), {}};
        if (open_.empty()) return tree_.root = std::move(node);
        return open_.back().node->members.emplace_back(std::move(node));
    }

    bool leaf(Kind kind, std::string text) {
        add(kind, std::move(text));
        return true;
    }

    bool open(Kind kind) {
        if (open_.size() == deepest_nesting) return fail("the JSON is nested too deeply");
        open_.push_back({&add(kind, {}), {}});
        return true;
    }

    bool close() {
        open_.pop_back();
        return true;
    }

    bool fail(std::string defect) {
        if (!tree_.defect) tree_.defect = std::move(defect);
        return false;
    }

    JsonTree& tree_;
    std::vector<Level> open_;
    std::string key_;
};

}  // namespace

JsonTree parse_json(std::string_view text) {
    JsonTree tree;
    TreeBuilder builder{tree};
    nlohmann::json::sax_parse(text, &builder);
    // The library takes a zero byte for the end of its input, and would ignore what follows.
    if (!tree.defect && text.find('\0') != std::string_view::npos) tree.defect = "the payload has a zero byte";
    return tree;
}

}  // namespace rtu2mqtt::outputs::topics
