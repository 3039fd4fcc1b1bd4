#include "config/map/options.hpp"

#include <fmt/core.h>

#include <limits>

#include "config/document.hpp"
#include "config/keys.hpp"

namespace rtu2mqtt::config {
namespace {

enum class OptionType : std::uint8_t { integer, number, text, boolean, duration, choice };

struct Option {
    std::string name;
    Section declaration;
    OptionType type = OptionType::text;
    /// Each with its attributes.
    std::vector<Entry> choices{};
    bool required = false;
    bool secret = false;
    bool is_broken = false;
};

std::vector<Entry> read_choices(const Setting& setting) {
    std::vector<Entry> choices;
    if (setting.node().is_mapping()) {
        for (const auto& [choice, attributes] : setting.entries()) {
            for (const auto& attribute : attributes.entries()) std::ignore = attribute.first.name();
            choices.push_back({choice.node(), attributes.node()});
        }
        return choices;
    }
    for (const Setting& choice : setting.items()) {
        if (choice.text()) choices.push_back({choice.node(), Node{}});
    }
    if (setting && choices.empty()) setting.reject("needs at least one choice");
    return choices;
}

std::vector<Option> read_options(const Node& map_head, Report& report) {
    std::vector<Option> options;
    for (const auto& [name, body] : Setting{map_head["options"], "options", report}.entries()) {
        const std::size_t before = report.count();
        const Section declared = body.section(keys::option);
        Option option{name.name().value_or(name.node().text()), declared};
        option.type = declared.required("type").choice<OptionType>(choices::option_type).value_or(OptionType::text);
        option.required = declared["required"].boolean().value_or(false);
        option.secret = declared["secret"].boolean().value_or(false);
        std::ignore = declared["description"].text();
        if (option.type == OptionType::choice) {
            option.choices = read_choices(declared.required("choices"));
        } else if (declared["choices"] && report.count() == before) {
            declared["choices"].reject("only an option of type choice has them");
        }
        option.is_broken = report.count() != before;
        options.push_back(std::move(option));
    }
    return options;
}

template <typename T>
bool is_within(const Setting& value, const Section& declaration, const T& read) {
    const auto number = read(value);
    const auto low = read(declaration["min"]);
    const auto high = read(declaration["max"]);
    if (number && low && *number < *low) {
        value.reject_value("is below the minimum " + declaration["min"].node().text());
        return false;
    }
    if (number && high && *number > *high) {
        value.reject_value("is above the maximum " + declaration["max"].node().text());
        return false;
    }
    return number.has_value();
}

/// The value in the one spelling that fits wherever its placeholder may stand.
std::optional<std::string> spelling_of(const Option& option, const Setting& value) {
    using Limits = std::numeric_limits<std::int64_t>;
    switch (option.type) {
        case OptionType::integer:
            if (!value.integer(Limits::min(), Limits::max())) return std::nullopt;
            [[fallthrough]];
        case OptionType::number:
            if (!is_within(value, option.declaration, std::mem_fn(&Setting::number))) return std::nullopt;
            return value.number()->text();
        case OptionType::duration:
            if (!is_within(value, option.declaration, [](const Setting& each) { return each.duration(); })) break;
            return value.text();
        case OptionType::boolean:
            if (const auto on = value.boolean()) return *on ? "1" : "0";
            break;
        case OptionType::choice: {
            std::vector<std::string_view> names;
            names.reserve(option.choices.size());
            for (const Entry& choice : option.choices) names.emplace_back(choice.key.text());
            if (const auto place = value.choice(names)) return std::string{names[*place]};
            break;
        }
        case OptionType::text: return value.text();
    }
    return std::nullopt;
}

Placeholders::Binding binding_for(const Option& option, const Setting& value) {
    if (!value) return {.is_secret = option.secret, .is_broken = option.required};

    const Position& at = value.node().position();
    const auto scalar = [&](const std::string& text) {
        if (option.secret) return Node::secret(at, text);
        return value.node().is_concealed() ? Node::concealed(at, text, '<' + option.name + '>') : Node{at, text};
    };
    const Node checked = option.secret && value.node().is_scalar() ? scalar(value.node().text()) : value.node();
    const auto text = spelling_of(option, Setting{checked, "option " + option.name, value.report()});
    if (!text) return {.is_broken = true};
    return {.value = scalar(*text),
            .is_on = option.type != OptionType::boolean || *text == "1",
            .is_secret = option.secret};
}

void bind_option(const Option& option, const Setting& given, Placeholders& placeholders) {
    if (option.is_broken) return placeholders.bind(option.name, {.is_broken = true});

    const Setting default_value = option.declaration["default"];
    if (given) std::ignore = binding_for(option, default_value);
    const Placeholders::Binding binding = binding_for(option, given ? given : default_value);

    // An attribute that only other choices have is like an option that is not set.
    for (const Entry& choice : option.choices) {
        for (const Entry& attribute : choice.value.entries()) {
            placeholders.bind(option.name + '.' + attribute.key.text(), {.is_broken = binding.is_broken});
        }
    }
    for (const Entry& choice : option.choices) {
        if (binding.value && binding.value->text() == choice.key.text()) {
            placeholders.bind(option.name, choice.key, choice.value);
        }
    }
    placeholders.bind(option.name, binding);
}

void bind_constants(const Setting& constants, Placeholders& placeholders) {
    constexpr std::uint64_t heaviest_constant = 10'000;
    for (const auto& [key, written] : constants.entries()) {
        const auto name = key.name();
        if (!name) continue;
        const std::size_t before = constants.report().count();
        if (placeholders.find(*name) != nullptr) key.reject_value("is an option too; rename one of them");
        const auto value = placeholders.fill(written.node());
        if (value && (value->weight() > heaviest_constant || value->depth() > deepest_nesting)) {
            written.reject(fmt::format("is too deep, or has more than {} keys and values", heaviest_constant));
        }
        if (value && constants.report().count() == before) {
            placeholders.bind(*name, *value, *value);
        } else {
            placeholders.bind(*name, {.is_broken = constants.report().count() != before});
        }
    }
}

}  // namespace

Placeholders bind_options(const Node& map_head, const Setting& given) {
    Report& report = given.report();
    const std::vector<Option> options = read_options(map_head, report);
    std::vector<std::string_view> names;
    names.reserve(options.size());
    for (const Option& option : options) names.emplace_back(option.name);

    const Section values = given.section(names);
    Placeholders placeholders{report};
    for (const Option& option : options) {
        const bool needed = option.required && !option.declaration["default"];
        bind_option(option, needed ? values.required(option.name) : values[option.name], placeholders);
    }
    bind_constants(Setting{map_head["constants"], "constants", report}, placeholders);
    return placeholders;
}

std::vector<OptionSummary> summarise_options(const Node& map_head, Report& report) {
    std::vector<OptionSummary> summaries;
    for (const Option& option : read_options(map_head, report)) {
        const Section& declared = option.declaration;
        OptionSummary summary{.name = option.name,
                              .type = word_for(option.type, choices::option_type),
                              .description = declared["description"].text().value_or(""),
                              .default_value = declared["default"].text(),
                              .min = declared["min"].text(),
                              .max = declared["max"].text(),
                              .required = option.required && !declared["default"],
                              .secret = option.secret};
        if (option.secret && summary.default_value) summary.default_value = "***";
        for (const Entry& choice : option.choices) summary.choices.push_back(choice.key.text());
        summaries.push_back(std::move(summary));
    }
    return summaries;
}

std::string stand_in_for(const OptionSummary& option) {
    if (!option.choices.empty()) return option.choices.front();
    return option.min.value_or(option.max.value_or(option.type == "duration" ? "1s" : "1"));
}

}  // namespace rtu2mqtt::config
