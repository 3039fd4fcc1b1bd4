#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "config/node.hpp"
#include "config/problem.hpp"
#include "config/reader.hpp"

namespace rtu2mqtt::config {

constexpr int deepest_nesting = 32;
/// The greatest `Node::weight` of a document, with every alias written out.
constexpr std::uint64_t largest_document = 500'000;

/// Tags such as `!secret` are errors, unless they are kept as the start of the scalar's text.
enum class Tags : std::uint8_t { refuse, keep };

/// One YAML document, with aliases and `<<` resolved and no key twice. `file` is only for positions.
Loaded<Node> parse_document(std::string_view bytes, const std::string& file, Tags tags = Tags::refuse);

Loaded<Node> load_document(const std::filesystem::path& file);

}  // namespace rtu2mqtt::config
