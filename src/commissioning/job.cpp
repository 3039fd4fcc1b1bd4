#include "commissioning/job.hpp"

#include <utility>

namespace rtu2mqtt::commissioning {

void Job::begin(OnEnd on_end) {
    serving_ = serve(std::move(on_end));
    serving_.start();
}

Duration Job::stop(bus::Shutdown /*how*/) {
    is_interrupted_ = true;
    alarm_.ring();
    return on_interrupt();
}

Task<> Job::serve(OnEnd on_end) {
    co_await alarm_.until(line_.now());
    std::optional<Result<>> result;
    {
        Task<> working = work_to_the_end(result);
        working.start();
        while (!result && (!is_interrupted_ || must_finish())) co_await alarm_.until(bus::never);
    }
    if (is_interrupted_ && !must_finish()) result = model::failure("interrupted");
    co_await tidy_up();
    on_end(std::move(*result));
}

Task<> Job::work_to_the_end(std::optional<Result<>>& result) {
    Result<> done = co_await work();
    result = std::move(done);
    alarm_.ring();
}

}  // namespace rtu2mqtt::commissioning
