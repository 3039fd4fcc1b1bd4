#include "bus/reply_ledger.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace rtu2mqtt::bus {

using modbus::Request;
using model::TimePoint;

namespace {

// Each debt costs a timeout and lasts a few, so the oldest of this many has long run out.
constexpr std::size_t most_debts = 32;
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

void ReplyLedger::note_owed(const Request& request, TimePoint until) {
    if (debts_.size() == most_debts) debts_.erase(debts_.begin());
    debts_.push_back({request, until});
}

void ReplyLedger::note_missing(const Request& request, TimePoint until) {
    note_owed(request, until);
    last_answer_to_.erase(digest_of(request));
}

void ReplyLedger::note_damaged(const Request& request, TimePoint now, TimePoint until) {
    const bool may_be_another = rival(request, false, now).has_value();
    note_missing(request, until);
    debts_.back().overtaken = !may_be_another;
}

bool ReplyLedger::note_answer(const Request& request, bool is_exception, TimePoint now, TimePoint until) {
    const auto oldest_rival = rival(request, is_exception, now);
    const std::size_t overtaken = oldest_rival ? *oldest_rival : debts_.size();
    for (std::size_t place = 0; place < overtaken; ++place) debts_[place].overtaken = true;
    if (!oldest_rival) {
        std::erase_if(debts_, [now](const Debt& debt) { return debt.until <= now; });
        return true;
    }
    debts_[*oldest_rival].overtaken = true;
    note_missing(request, until);
    return false;
}

TimePoint ReplyLedger::settled_at() const {
    TimePoint latest = TimePoint::min();
    for (const Debt& debt : debts_) {
        if (!debt.overtaken) latest = std::max(latest, debt.until);
    }
    return latest;
}

const Request& ReplyLedger::choose_probe(std::span<const Request> probes, TimePoint now) {
    // Best is one unlike any reply ever missed, for that also covers a reply later than we reckon with.
    const auto worth = [&](const Request& probe) {
        return std::pair{rival(probe, false, now).value_or(most_debts),
                         rival(probe, false, TimePoint::min()).value_or(most_debts)};
    };
    const Request* best = &probes[probes_chosen_++ % probes.size()];
    for (const Request& probe : probes) {
        if (worth(probe) > worth(*best)) best = &probe;
    }
    return *best;
}

Doubt ReplyLedger::doubt_about(const Request& request, const modbus::Outcome& answer, bool is_confirmation,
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

    const bool follows_fault = std::ranges::any_of(debts_, [&](const Debt& debt) {
        return debt.until > now && debt.request.function == request.function &&
               (!answer || replies_look_alike(debt.request, request));
    });
    return follows_fault || (repeats && (is_news || has_doubled_)) ? Doubt::listen : Doubt::none;
}

std::optional<std::size_t> ReplyLedger::rival(const Request& request, bool is_exception, TimePoint now) const {
    const auto found = std::ranges::find_if(debts_, [&](const Debt& debt) {
        if (debt.overtaken || debt.until <= now) return false;
        return is_exception ? debt.request.function == request.function : replies_look_alike(debt.request, request);
    });
    if (found == debts_.end()) return std::nullopt;
    return static_cast<std::size_t>(found - debts_.begin());
}

}  // namespace rtu2mqtt::bus
