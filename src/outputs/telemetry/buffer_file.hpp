#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "model/result.hpp"

struct sqlite3;

namespace rtu2mqtt::outputs::telemetry {

struct TelemetryMessage {
    std::string device{};
    std::string payload{};
    /// Its place in the buffer, whether or not it has been written there yet; 0 when no buffer knows of it.
    std::int64_t row = 0;
    /// Its place in the queue.
    std::uint64_t number = 0;
};

/// The highest `seq` that each device may have been given.
using Sequences = std::map<std::string, std::uint64_t>;

struct FileError {
    std::string cause{};
    bool damaged = false;
};

/// The SQLite file behind `telemetry.buffer`. One process holds it, and one thread uses it.
class BufferFile {
public:
    template <typename T = void>
    using Result = tl::expected<T, FileError>;

    /// Creates it if need be. A file of a newer release or of another program is refused, and left as it is.
    static Result<BufferFile> open(const std::filesystem::path& path, std::uint64_t size_cap);

    /// Renames a closed file and its journal, and gives the new name.
    static model::Result<std::filesystem::path> set_aside(const std::filesystem::path& path);

    /// As they were when the file was opened.
    [[nodiscard]] const Sequences& sequences() const { return sequences_; }

    /// Rows are numbered without a gap. There are none when `first_row` is above `last_row`.
    [[nodiscard]] std::int64_t first_row() const { return first_row_; }
    [[nodiscard]] std::int64_t last_row() const { return last_row_; }
    [[nodiscard]] std::uint64_t bytes() const { return bytes_; }

    /// All or nothing: deletes what was delivered, adds the messages with their devices' sequences, and then deletes
    /// the oldest rows until the file is within its cap. The messages' rows follow the file's, unless all of those
    /// were delivered.
    Result<> commit(std::int64_t delivered_through, const std::deque<TelemetryMessage>& messages,
                    const Sequences& sequences);

    /// Adds `step` to the `ts` of the rows that follow `row`.
    Result<> move_times_after(std::int64_t row, std::chrono::milliseconds step);

    /// The rows that follow `row`, until their payloads add up to `bytes`.
    Result<std::vector<TelemetryMessage>> read_after(std::int64_t row, std::size_t bytes);

private:
    struct Closer {
        void operator()(sqlite3* database) const;
    };

    BufferFile() = default;
    void check_owner();
    void set_up(std::uint64_t size_cap);
    void add(const std::deque<TelemetryMessage>& messages, const Sequences& sequences);
    void delete_through(std::int64_t row);
    void measure();

    std::unique_ptr<sqlite3, Closer> database_;
    Sequences sequences_;
    std::int64_t first_row_ = 1;
    std::int64_t last_row_ = 0;
    std::uint64_t bytes_ = 0;
    std::uint64_t most_bytes_ = 0;
};

}  // namespace rtu2mqtt::outputs::telemetry
