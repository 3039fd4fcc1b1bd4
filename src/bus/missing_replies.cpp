#include "bus/missing_replies.hpp"

#include <algorithm>
#include <utility>

namespace rtu2mqtt::bus {

using modbus::Request;
using model::TimePoint;

namespace {

// Each missing reply costs a timeout and lasts a few, so the oldest of this many has long run out.
constexpr std::size_t most_missing = 32;
constexpr std::size_t most_answers_kept = 4096;

std::uint64_t mixed(std::uint64_t digest, std::uint64_t number) { return (digest ^ number) * 0x100000001B3U + 1; }

std::uint64_t digest_of(const Request& request) {
    return mixed(mixed(mixed(0, static_cast<std::uint64_t>(request.function)), request.address), request.count);
}

std::uint64_t digest_of(const Request& request, const modbus::Outcome& answer) {
    std::uint64_t digest = mixed(0, static_cast<std::uint64_t>(request.function));
    if (!answer) return mixed(digest, 0x10000U + answer.error().exception_code);
    if (!modbus::reads_bits(request.function)) {
        for (const std::uint16_t word : answer->values) digest = mixed(digest, word);
        return digest;
    }
    // Reads of different counts of bits share the bytes on the wire, so only the first bit is sure to repeat.
    return mixed(mixed(digest, (request.count + 7U) / 8U), answer->values.empty() ? 0 : answer->values.front());
}

}  // namespace

bool replies_look_alike(const Request& one, const Request& other) {
    if (one.function != other.function) return false;
    if (modbus::reads_bits(one.function)) return (one.count + 7) / 8 == (other.count + 7) / 8;
    if (modbus::is_read(one.function)) return one.count == other.count;
    return one.address == other.address;
}

void MissingReplies::note_owed(const Request& request, TimePoint until) {
    if (missing_.size() == most_missing) missing_.erase(missing_.begin());
    missing_.push_back({request, until});
}

void MissingReplies::note_missing(const Request& request, TimePoint until) {
    note_owed(request, until);
    last_answer_to_.erase(digest_of(request));
}

void MissingReplies::note_damaged(const Request& request, TimePoint now, TimePoint until) {
    const bool may_be_another = first_alike(request, false, now).has_value();
    note_missing(request, until);
    missing_.back().overtaken = !may_be_another;
}

bool MissingReplies::note_answer(const Request& request, bool is_exception, TimePoint now, TimePoint until) {
    const auto oldest_alike = first_alike(request, is_exception, now);
    const std::size_t overtaken = oldest_alike ? *oldest_alike : missing_.size();
    for (std::size_t place = 0; place < overtaken; ++place) missing_[place].overtaken = true;
    if (!oldest_alike) {
        std::erase_if(missing_, [now](const Missing& missing) { return missing.until <= now; });
        return true;
    }
    missing_[*oldest_alike].overtaken = true;
    note_missing(request, until);
    return false;
}

bool MissingReplies::are_repeats_of(const Request& request, bool is_exception, TimePoint since, TimePoint now) const {
    return std::ranges::all_of(missing_, [&](const Missing& missing) {
        return !missing.may_pass_for(request, is_exception, now) ||
               (missing.request == request && missing.until >= since);
    });
}

TimePoint MissingReplies::none_missing_at() const {
    TimePoint latest = TimePoint::min();
    for (const Missing& missing : missing_) {
        if (!missing.overtaken) latest = std::max(latest, missing.until);
    }
    return latest;
}

TimePoint MissingReplies::none_missing_at(const Request& request, bool is_exception) const {
    TimePoint latest = TimePoint::min();
    for (const Missing& missing : missing_) {
        if (missing.may_pass_for(request, is_exception, latest)) latest = missing.until;
    }
    return latest;
}

const Request& MissingReplies::choose_probe(std::span<const Request> probes, TimePoint now) {
    // Best is one unlike any reply ever missed, for that also covers a reply later than we reckon with.
    const auto worth = [&](const Request& probe) {
        return std::pair{first_alike(probe, false, now).value_or(most_missing),
                         first_alike(probe, false, TimePoint::min()).value_or(most_missing)};
    };
    const Request* best = &probes[probes_chosen_++ % probes.size()];
    for (const Request& probe : probes) {
        if (worth(probe) > worth(*best)) best = &probe;
    }
    return *best;
}

Doubt MissingReplies::doubt_about(const Request& request, const modbus::Outcome& answer, bool is_confirmation,
                                  TimePoint now) {
    if (answer && !modbus::is_read(request.function)) {
        previous_ = {};
        return Doubt::none;
    }

    const Exchange exchange{digest_of(request), digest_of(request, answer)};
    const Exchange before = std::exchange(previous_, exchange);
    const bool repeats = exchange.answer == before.answer && exchange.question != before.question;
    if (last_answer_to_.size() > most_answers_kept) last_answer_to_.clear();
    std::uint64_t& last_answer = last_answer_to_[exchange.question];

    // Neighbouring blocks of zeros repeat each other on every poll; that must not cost anything once it is known.
    const bool is_news = last_answer != exchange.answer;
    if (repeats && is_news && !is_confirmation && modbus::is_read(request.function)) return Doubt::ask_again;
    last_answer = exchange.answer;

    // A late reply to the very same request would do no harm.
    const bool follows_fault = std::ranges::any_of(missing_, [&](const Missing& missing) {
        return missing.until > now && missing.request.function == request.function && missing.request != request &&
               (!answer || replies_look_alike(missing.request, request));
    });
    return follows_fault || (repeats && (is_news || has_doubled_)) ? Doubt::listen : Doubt::none;
}

std::optional<std::size_t> MissingReplies::first_alike(const Request& request, bool is_exception, TimePoint now) const {
    const auto found = std::ranges::find_if(
        missing_, [&](const Missing& missing) { return missing.may_pass_for(request, is_exception, now); });
    if (found == missing_.end()) return std::nullopt;
    return static_cast<std::size_t>(found - missing_.begin());
}

bool MissingReplies::Missing::may_pass_for(const Request& other, bool is_exception, TimePoint now) const {
    if (overtaken || until <= now) return false;
    return is_exception ? request.function == other.function : replies_look_alike(request, other);
}

}  // namespace rtu2mqtt::bus
