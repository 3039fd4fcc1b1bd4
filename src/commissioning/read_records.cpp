#include <fmt/core.h>

#include <algorithm>

#include "commissioning/device_job.hpp"
#include "commissioning/read.hpp"
#include "commissioning/syntax.hpp"
#include "config/reader.hpp"
#include "model/lists.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::commissioning {
namespace {

using model::Decimal;
using model::failure;
using model::PointIndex;
using Payloads = std::vector<std::string>;

constexpr std::size_t most_entries = 1'000'000;

Result<> must_be_selectable(const model::Point& selector, const model::Format& format, const std::string& payload) {
    return model::prepare(selector, format, payload).and_then([&](const model::Setting& setting) {
        return model::check_limits(selector, format, setting.value);
    });
}

Result<Payloads> steps_through(const model::Point& selector, const model::Format& format, const model::Range& range) {
    if (range.low > range.high) return failure("the range runs backwards");
    Payloads payloads;
    for (Decimal value = range.low; value <= range.high; value = value + format.step.value_or(Decimal{1}).abs()) {
        if (payloads.size() == most_entries) return failure("it has too many values; give a range");
        // The limits may have holes.
        if (model::check_limits(selector, format, value)) payloads.push_back(value.text());
    }
    return payloads;
}

bool may_have_unit(const model::Point& point) {
    return std::ranges::any_of(point.cases, [](const model::Case& one) { return !one.unit.empty() || one.unit_from; });
}

class RecordRead final : public DeviceJob {
public:
    RecordRead(bus::Line& line, const Target& of, RecordQuery query, OnEntry on_entry, OnProgress on_progress)
        : DeviceJob{line, of},
          query_{std::move(query)},
          record_{context.map.records[query_.record]},
          on_entry_{std::move(on_entry)},
          on_progress_{std::move(on_progress)} {}

private:
    Task<Result<>> work() override {
        Result<> done = co_await enter();
        if (done) done = co_await find_selections();
        if (!done) co_return done;

        for (std::size_t entry = 0; entry < entries_; ++entry) {
            on_progress_(entry, entries_, fmt::format("entry {} of {}", entry + 1, entries_));
            const model::CommandResult result = co_await get(entry);
            if (result.status != model::Status::ok) {
                co_return failure(fmt::format("stopped after {} of {} entries: {}", entry, entries_, result.reason));
            }
            if (!on_entry_(values_in(result))) break;
        }
        co_return done;
    }

    /// How many entries there are can depend on the device.
    Task<Result<>> find_selections() {
        device::WriteRequest write;
        for (const PointIndex selector : record_.index) write.index.push_back({selector, ""});
        const device::Points inputs = device::guard_inputs(context.map, write);
        const device::ReadReport report = co_await reader.read_points(inputs, in_turn);
        if (report.error) co_return failure("the limits of the index could not be read: " + report.error->reason);

        for (std::size_t place = 0; place < record_.index.size(); ++place) {
            const model::Point& selector = context.map.points[record_.index[place]];
            auto values =
                model::resolve_format(selector, context.readings.values()).and_then([&](const model::Format& format) {
                    return selector_values(selector, format, query_.index[place]);
                });
            if (!values) co_return failure(selector.name + ": " + values.error());
            if (values->size() > most_entries / entries_) co_return failure("there are too many entries; give a range");
            entries_ *= values->size();
            selections_.push_back(std::move(*values));
        }
        co_return Result<>{};
    }

    /// The last selector runs fastest.
    [[nodiscard]] model::Command command_for(std::size_t entry) const {
        model::Command command{.target = target.device.name, .verb = model::Verb::get, .record = record_.name};
        std::size_t stride = entries_;
        for (std::size_t place = 0; place < selections_.size(); ++place) {
            const Payloads& values = selections_[place];
            stride /= values.size();
            command.values.push_back(
                {context.map.points[record_.index[place]].name, values[entry / stride % values.size()]});
        }
        return command;
    }

    // It tries again, because one lost frame should not end a long download. Selecting an entry twice does no harm.
    Task<model::CommandResult> get(std::size_t entry) {
        constexpr int most_attempts = 3;
        const model::Command command = command_for(entry);
        const auto write = device::check_command(command, target.device);
        if (!write) co_return device::result_of(command, &context.map, model::Status::rejected, write.error());

        model::CommandResult result;
        for (int attempt = 0; attempt < most_attempts && result.status != model::Status::ok; ++attempt) {
            device::WriteJob job{context, reader, steps, *write};
            result = co_await device::carry_out(job);
        }
        context.readings.take_outdated();
        co_return result;
    }

    [[nodiscard]] PointValues values_in(const model::CommandResult& result) const {
        PointValues values;
        for (const model::ValueOutcome& outcome : result.values) {
            const PointIndex point = device::find_named(context.map, record_.name, outcome.name).value();
            values.push_back({outcome.name, outcome.after, unit_of(point), may_have_unit(context.map.points[point])});
        }
        return values;
    }

    RecordQuery query_;
    const model::Record& record_;
    OnEntry on_entry_;
    OnProgress on_progress_;
    /// By selector.
    std::vector<Payloads> selections_;
    std::size_t entries_ = 1;
};

}  // namespace

Result<RecordQuery> parse_record_query(const model::DeviceMap& map, const std::string& record,
                                       const std::vector<std::string>& words) {
    const auto found = map.find_record(record);
    std::vector<std::string> names;
    if (!found) {
        for (const model::Record& each : map.records) names.push_back(each.name);
        return failure(names.empty() ? "--record: the map has no records"
                                     : fmt::format("--record: there is no record '{}'; {}", model::printable(record),
                                                   config::suggestion(record, names)));
    }
    for (const PointIndex selector : map.records[*found].index) names.push_back(map.points[selector].name);

    RecordQuery query{*found, std::vector<std::string>(names.size())};
    for (const std::string& word : words) {
        const auto asked = parse_assignment(word).value_or(model::Assignment{names.size() == 1 ? names[0] : "", word});
        const auto name = std::ranges::find(names, asked.name);
        if (name == names.end() || asked.payload.empty()) {
            return failure(fmt::format("'{}' is not SELECTOR=VALUE or SELECTOR=LOW..HIGH; {}", model::printable(word),
                                       config::suggestion(asked.name, names)));
        }
        std::string& slot = query.index[static_cast<std::size_t>(name - names.begin())];
        if (!slot.empty()) return failure(*name + " is given twice");
        slot = asked.payload;
    }
    return query;
}

Result<Payloads> selector_values(const model::Point& selector, const model::Format& format, const std::string& asked) {
    if (asked.empty() && format.labels) return model::transformed(*format.labels, &model::Label::text);
    if (format.limit_problem) return failure(*format.limit_problem);
    if (asked.empty() && (!format.min || !format.max)) return failure("the map gives no limits; give a range");

    const auto low = asked.empty() ? format.min->value : config::parse_number(ends_of(asked).first);
    const auto high = asked.empty() ? format.max->value : config::parse_number(ends_of(asked).second);
    if (!low || !high || format.labels) {
        return must_be_selectable(selector, format, asked).map([&] { return Payloads{asked}; });
    }
    for (const Decimal& end : {*low, *high}) {
        const Result<> fits = must_be_selectable(selector, format, end.text());
        if (!fits && !asked.empty()) return failure(fits.error());
    }
    auto values = steps_through(selector, format, {*low, *high});
    if (values && values->empty()) return failure("no value is within its limits");
    return values;
}

std::unique_ptr<Job> make_record_read(bus::Line& line, const Target& target, RecordQuery query, OnEntry on_entry,
                                      OnProgress on_progress) {
    return std::make_unique<RecordRead>(line, target, std::move(query), std::move(on_entry), std::move(on_progress));
}

}  // namespace rtu2mqtt::commissioning
