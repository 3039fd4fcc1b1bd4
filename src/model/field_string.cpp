#include <fmt/core.h>

#include <algorithm>

#include "model/field_codecs.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::model {
namespace {

bool is_ascii(char byte) { return static_cast<std::uint8_t>(byte) < 0x80; }

std::string ascii_to_utf8(std::string_view bytes) {
    std::string text;
    for (const char byte : bytes) text += is_ascii(byte) ? std::string(1, byte) : "\uFFFD";
    return text;
}

Result<std::string> in_charset(Charset charset, const std::string& text) {
    if (charset == Charset::ascii && !std::ranges::all_of(text, is_ascii)) {
        return failure("the text has a character that is not ASCII");
    }
    if (charset != Charset::latin1) return text;
    const auto bytes = utf8_to_latin1(text);
    if (!bytes) return failure("the text has a character that is not in Latin-1");
    return *bytes;
}

}  // namespace

Value decode_string(const Field& field, std::span<const std::uint8_t> bytes) {
    std::string text(bytes.begin(), std::ranges::find(bytes, 0));
    while (text.ends_with(' ')) text.pop_back();
    if (field.charset == Charset::ascii) return Text{ascii_to_utf8(text)};
    if (field.charset == Charset::latin1 || !is_utf8(text)) return Text{latin1_to_utf8(text)};
    return Text{std::move(text)};
}

Result<FieldBytes> encode_string(const Field& field, const Value& raw) {
    const auto* text = std::get_if<Text>(&raw);
    if (text == nullptr) return failure("the value is not text");
    if (!is_utf8(text->text)) return failure("the text is not valid UTF-8");
    if (has_control_character(text->text)) return failure("the text has a control character");
    const auto characters = in_charset(field.charset, text->text);
    if (!characters) return failure(characters.error());

    FieldBytes bytes(std::size_t{field.length} * 2);
    const std::size_t room = bytes.size() - (field.terminated ? 1 : 0);
    if (characters->size() > room)
        return failure(fmt::format("the text is too long: there is room for {} bytes", room));
    std::ranges::copy(*characters, bytes.begin());
    return bytes;
}

}  // namespace rtu2mqtt::model
