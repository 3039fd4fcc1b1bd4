#include "config/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "model/lists.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::config {
namespace {

constexpr std::size_t most_problems = 200;

std::string file_of(const Node& node) { return node.position().file ? *node.position().file : std::string{}; }

/// Such as `dc`, `pv2`, `l1` and `l1l2`.
bool is_abbreviation(const std::string& word) {
    const std::string_view stem = std::string_view{word}.substr(0, word.find_last_not_of("0123456789") + 1);
    if (model::is_listed(stem, "ac bms ch co ct dc id ip led mppt pid pv pwm rms soc soh thd usb")) return true;
    const auto are_letters = [](char one, char next) { return one >= 'a' && next >= 'a'; };
    return word.find_first_of("0123456789") == 1 && std::ranges::adjacent_find(word, are_letters) == word.end();
}

std::string comma_hint(const Node& node) {
    return node.text().find(',') == std::string::npos
               ? ""
               : "; write decimals with a point, as in 1.5, and do not separate the thousands";
}

/// Within `{...}`, a comma or a missing space turns part of a value into a key. The message does not quote that
/// part, because it may belong to a secret.
std::optional<std::string> broken_value(const Entry& entry, const Entry* previous) {
    if (!entry.value.is_empty()) return std::nullopt;
    if (const auto colon = entry.key.text().find_first_of(":="); colon != std::string::npos) {
        return fmt::format("'{}' needs a colon and a space before its value",
                           model::printable(entry.key.text().substr(0, colon)));
    }
    if (previous == nullptr || !previous->value.is_scalar() ||
        previous->value.position().line != entry.key.position().line)
        return std::nullopt;
    return fmt::format("a comma cuts the value of {} short; write decimals with a point, and put text in quotes",
                       previous->key.quoted());
}

}  // namespace

void Report::add(const Node& at, std::string message, std::string_view aspect) {
    ++count_;
    if (is_full()) return;
    const Position& place = at.position();
    const std::string detail = place.line == 0 ? message : std::string{aspect};
    if (reported_.emplace(file_of(at), place.line, place.column, detail).second) {
        problems_.push_back({file_of(at), place.line, std::move(message)});
    }
}

void Report::add(const Problems& problems) {
    for (const Problem& problem : problems) {
        Position place = position_of(problem.file);
        place.line = problem.line;
        add(Node{place}, problem.message, problem.message);
    }
}

bool Report::is_full() const { return problems_.size() >= most_problems; }

Problems Report::problems() const {
    Problems sorted = problems_;
    std::ranges::stable_sort(sorted, {}, [](const Problem& problem) { return std::tie(problem.file, problem.line); });
    if (sorted.size() >= most_problems) {
        sorted.push_back({sorted.back().file, 0, fmt::format("only the first {} mistakes are shown", most_problems)});
    }
    return sorted;
}

std::string suggestion(std::string_view word, std::span<const std::string> candidates) {
    constexpr std::size_t most_listed = 20;
    if (const auto near = model::nearest(word, candidates)) return fmt::format("did you mean '{}'?", *near);
    if (candidates.empty()) return "there are none";
    if (candidates.size() > most_listed) return "check its spelling";
    return fmt::format("choose from {}", fmt::join(candidates, ", "));
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
    // These are refused because they are ambiguous: `1.000` may mean a thousand, and `1E2` may mean 0x1E2.
    const bool is_hexadecimal = text.find_first_of("xX") != std::string_view::npos;
    if (!is_hexadecimal && text.find_first_of(".eE") != std::string_view::npos) return std::nullopt;
    const auto number = parse_number(text);
    return number ? number->to_signed() : std::nullopt;
}

std::optional<model::Duration> parse_duration(std::string_view text) {
    constexpr std::int64_t second = 1'000'000'000;
    constexpr std::int64_t year = second * 3600 * 24 * 366;
    constexpr std::array<std::pair<std::string_view, std::int64_t>, 5> units{
        {{"ms", second / 1000}, {"s", second}, {"sec", second}, {"min", 60 * second}, {"h", 3600 * second}}};

    const std::size_t split = std::min(text.find_first_not_of("0123456789. "), text.size());
    const auto count = model::Decimal::parse(model::trimmed(text.substr(0, split)));
    const std::string unit = model::lower_case(model::trimmed(text.substr(split)));
    for (const auto& [name, length] : units) {
        if (!count || name != unit) continue;
        const auto nanoseconds = (*count * model::Decimal{length}).to_signed();
        if (nanoseconds && *nanoseconds <= year) return std::chrono::nanoseconds{*nanoseconds};
    }
    return std::nullopt;
}

std::optional<Location> parse_register_number(std::string_view text) {
    text = model::trimmed(text);
    if (text.size() < 5 || text.size() > 6 || text.find_first_not_of("0123456789") != std::string_view::npos) {
        return std::nullopt;
    }
    const std::size_t table = std::string_view{"0134"}.find(text.front());
    const std::int64_t number = parse_integer(text.substr(1)).value_or(0);
    if (table == std::string_view::npos || number < 1 || number > 65536) return std::nullopt;
    return Location{static_cast<model::Table>(table), static_cast<std::uint16_t>(number - 1)};
}

std::string title_from(std::string name) {
    std::ranges::replace(name, '_', ' ');
    for (std::size_t begin = 0; begin < name.size();) {
        const std::size_t length = std::min(name.find(' ', begin), name.size()) - begin;
        const std::size_t capitals = is_abbreviation(name.substr(begin, length)) ? length : begin == 0 ? 1 : 0;
        for (char& letter : std::span{name}.subspan(begin, capitals)) {
            if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
        }
        begin += length + 1;
    }
    return name;
}

Setting::Setting(std::optional<Node> node, std::string label, Report& report)
    : node_{std::move(node)}, label_{std::move(label)}, report_{&report} {}

const Node& Setting::node() const {
    static const Node absent;
    return node_ ? *node_ : absent;
}

std::nullopt_t Setting::reject(const std::string& message) const {
    report_->add(node(), fmt::format("{}: {}", label_, message));
    return std::nullopt;
}

std::nullopt_t Setting::reject_value(const std::string& message) const {
    return reject(fmt::format("{} {}", node().quoted(), message));
}

std::optional<std::string> Setting::text() const {
    if (!node_) return std::nullopt;
    if (node_->is_empty())
        return reject("has no value; give one, and put it in quotes if it starts with # or is the word null");
    if (!node_->is_scalar()) return reject("takes a single value, not a list or a mapping");
    return node_->text();
}

std::optional<std::string> Setting::name() const {
    auto word = text();
    if (word && !model::is_name(*word))
        return reject_value("is not a valid name; use up to 64 characters from a-z, 0-9 and _");
    return word;
}

std::optional<bool> Setting::boolean() const {
    const auto word = text();
    if (!word) return std::nullopt;
    const std::string lower = model::lower_case(model::trimmed(*word));
    if (model::is_listed(lower, "true yes on 1")) return true;
    if (model::is_listed(lower, "false no off 0")) return false;
    return reject_value("is neither true nor false");
}

std::optional<model::Decimal> Setting::number() const {
    if (!text()) return std::nullopt;
    if (auto value = parse_number(node_->text())) return value;
    return reject_value("is not a number" + comma_hint(*node_));
}

std::optional<std::int64_t> Setting::whole_number(std::int64_t low, std::int64_t high) const {
    if (!text()) return std::nullopt;
    const auto whole = parse_integer(node_->text());
    if (!whole) return reject_value("is not a whole number; write plain digits, or hexadecimal as 0x1F");
    if (*whole < low || *whole > high) return reject_value(fmt::format("is out of range; use {} to {}", low, high));
    return whole;
}

std::optional<model::Duration> Setting::duration(model::Duration least) const {
    if (!text()) return std::nullopt;
    const auto length = parse_duration(node_->text());
    if (!length && parse_number(node_->text())) return reject_value("has no unit; add ms, s, min or h");
    if (!length) return reject_value("is not a duration of up to a year, such as 200ms, 1.5s, 10min or 2h");
    if (*length < least) return reject_value("is too short; use at least " + model::to_text(least));
    return length;
}

std::optional<model::Range> Setting::range() const {
    if (!text()) return std::nullopt;
    const std::string_view both = node_->text();
    const auto dots = both.find("..");
    const auto low = parse_number(both.substr(0, dots));
    const auto high = dots == std::string_view::npos ? low : parse_number(both.substr(dots + 2));
    if (!low || !high || both.find("...") != std::string_view::npos) {
        return reject_value("is not a range; write LOW..HIGH");
    }
    if (*low > *high) return reject_value("has the higher number first; write LOW..HIGH");
    return model::Range{*low, *high};
}

std::optional<std::size_t> Setting::index_among(Names names) const {
    if (!text()) return std::nullopt;
    for (std::size_t place = 0; place < names.size(); ++place) {
        if (model::equal_ignoring_case(names[place], model::trimmed(node_->text()))) return place;
    }
    return reject_value(fmt::format("is not one of {}", fmt::join(names, ", ")));
}

std::vector<Setting> Setting::items() const {
    if (node().is_scalar()) return {*this};
    if (node().is_mapping()) reject("takes a list, not a mapping; start each item with -, or put them in [ ]");
    return model::transformed(node().items(), [this](const Node& item) { return Setting{item, label_, *report_}; });
}

bool Setting::is_mapping() const {
    if (node().is_scalar() || node().is_list()) reject("takes a mapping of KEY: VALUE, with a space after each colon");
    return node().is_mapping();
}

std::vector<std::pair<Setting, Setting>> Setting::entries() const {
    std::vector<std::pair<Setting, Setting>> entries;
    if (!is_mapping()) return entries;
    const Entry* previous = nullptr;
    for (const Entry& entry : node_->entries()) {
        if (const auto cause = broken_value(entry, std::exchange(previous, &entry))) {
            report_->add(entry.key, *cause);
        } else {
            entries.emplace_back(Setting{entry.key, label_, *report_},
                                 Setting{entry.value, model::printable(entry.key.text()), *report_});
        }
    }
    return entries;
}

Section Setting::section(Names keys) const {
    Section section{*this};
    if (!is_mapping()) return section;
    const Entry* previous = nullptr;
    for (const Entry& entry : node_->entries()) {
        const Entry* before = std::exchange(previous, &entry);
        const std::string& key = entry.key.text();
        if (std::ranges::find(keys, key) != keys.end()) continue;
        if (report_->is_full()) {
            report_->add_consequence();
            break;
        }

        const std::vector<std::string> known{keys.begin(), keys.end()};
        const std::string stem = key.substr(0, key.find_first_of(":="));
        if (auto meant = model::nearest(stem, known)) section.misspelt_.push_back(std::move(*meant));
        report_->add(entry.key, broken_value(entry, before)
                                    .value_or(fmt::format("unknown key {} in {}; {}", entry.key.quoted(), label_,
                                                          suggestion(key, known))));
    }
    return section;
}

Setting Section::operator[](std::string_view key) const {
    const Node* value = whole_.node().find(key);
    return {value != nullptr ? std::optional{*value} : std::nullopt, std::string{key}, whole_.report()};
}

Setting Section::required(std::string_view key, std::string_view alternative) const {
    Setting setting = (*this)[key];
    if (setting || !whole_) return setting;
    const Node& node = whole_.node();
    const auto was_meant = [&](const std::string& meant) { return meant == key || meant == alternative; };
    if (node.is_scalar() || node.is_list() || std::ranges::any_of(misspelt_, was_meant)) {
        whole_.report().add_consequence();
    } else {
        whole_.report().add(node,
                            fmt::format("{} has no '{}'; add it{}", whole_.label(), key,
                                        alternative.empty() ? "" : fmt::format(", or '{}'", alternative)),
                            key);
    }
    return setting;
}

}  // namespace rtu2mqtt::config
