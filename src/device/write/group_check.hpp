#pragma once

#include <cstddef>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "model/command.hpp"

namespace rtu2mqtt::device {

/// Why a command is not carried out.
struct Refusal {
    model::Status status = model::Status::rejected;
    std::string reason;
};

/// Holds back a command to several devices until every one of them has passed its guards. Any thread may call it.
class GroupCheck {
public:
    /// `on_decision` is called once, when all have passed or the first has not.
    GroupCheck(std::string group, std::size_t members, std::function<void()> on_decision)
        : group_{std::move(group)}, missing_{members}, on_decision_{std::move(on_decision)} {}

    [[nodiscard]] const std::string& group() const { return group_; }

    /// One member has passed, or with a refusal has not. Once it is decided, nothing changes it.
    void vote(std::optional<Refusal> refusal = std::nullopt) {
        std::unique_lock lock{mutex_};
        if (missing_ == 0) return;
        refusal_ = std::move(refusal);
        missing_ = refusal_ ? 0 : missing_ - 1;
        if (missing_ > 0) return;
        lock.unlock();
        on_decision_();
    }

    [[nodiscard]] bool is_decided() const {
        const std::scoped_lock lock{mutex_};
        return missing_ == 0;
    }

    [[nodiscard]] std::optional<Refusal> refusal() const {
        const std::scoped_lock lock{mutex_};
        return refusal_;
    }

private:
    std::string group_;
    mutable std::mutex mutex_;
    std::size_t missing_;
    std::optional<Refusal> refusal_;
    std::function<void()> on_decision_;
};

}  // namespace rtu2mqtt::device
