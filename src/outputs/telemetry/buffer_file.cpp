#include "outputs/telemetry/buffer_file.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include <algorithm>
#include <ctime>
#include <stdexcept>
#include <string_view>
#include <system_error>
#include <tuple>

#include "model/text.hpp"
#include "outputs/topics/names.hpp"

namespace rtu2mqtt::outputs::telemetry {
namespace {

constexpr std::int64_t schema_version = 1;
constexpr std::int64_t application_id = 0x72326d71;  // "r2mq"
constexpr std::uint64_t page_size = 4096;

/// Never leaves this file.
struct SqlFailure : std::runtime_error {
    SqlFailure(const std::string& cause, bool is_damage) : std::runtime_error{cause}, damaged{is_damage} {}
    [[nodiscard]] tl::unexpected<FileError> as_error() const { return tl::make_unexpected(FileError{what(), damaged}); }
    bool damaged;
};

void check_sql(sqlite3* database, int code) {
    if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return;
    if (code == SQLITE_BUSY) throw SqlFailure{"another process is using it", false};
    std::string cause = sqlite3_errmsg(database);
    if (const int error = sqlite3_system_errno(database);
        error != 0 && (code == SQLITE_CANTOPEN || code == SQLITE_IOERR)) {
        cause += ": " + std::generic_category().message(error);
    }
    // Our statements are fixed, so a plain error means that the tables are not as we made them.
    throw SqlFailure{
        cause, code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR || code == SQLITE_CONSTRAINT};
}

void execute_sql(sqlite3* database, const std::string& sql) {
    check_sql(database, sqlite3_exec(database, sql.c_str(), nullptr, nullptr, nullptr));
}

class Statement {
public:
    Statement(sqlite3* database, const char* sql) : database_{database} {
        check_sql(database, sqlite3_prepare_v2(database, sql, -1, &statement_, nullptr));
    }
    ~Statement() { sqlite3_finalize(statement_); }
    Statement(const Statement&) = delete;
    Statement& operator=(const Statement&) = delete;

    /// Text is not copied, so it must outlive the steps.
    template <typename... Values>
    Statement& with(const Values&... values) {
        sqlite3_reset(statement_);
        int place = 0;
        (check_sql(database_, bind(++place, values)), ...);
        return *this;
    }

    bool step() {
        const int code = sqlite3_step(statement_);
        check_sql(database_, code);
        return code == SQLITE_ROW;
    }

    [[nodiscard]] std::int64_t number(int column) const { return sqlite3_column_int64(statement_, column); }

    [[nodiscard]] std::string text(int column) const {
        const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
        if (bytes == nullptr) return {};
        return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
    }

private:
    int bind(int place, std::int64_t number) { return sqlite3_bind_int64(statement_, place, number); }
    int bind(int place, const std::string& text) {
        return sqlite3_bind_text(statement_, place, text.data(), static_cast<int>(text.size()), nullptr);
    }

    sqlite3* database_;
    sqlite3_stmt* statement_ = nullptr;
};

std::int64_t query_number(sqlite3* database, const char* sql) {
    Statement query{database, sql};
    return query.step() ? query.number(0) : 0;
}

}  // namespace

void BufferFile::Closer::operator()(sqlite3* database) const { sqlite3_close_v2(database); }

BufferFile::Result<BufferFile> BufferFile::open(const std::filesystem::path& path, std::uint64_t size_cap) {
    std::error_code ignored;  // Opening the file reports it.
    std::filesystem::create_directories(path.parent_path(), ignored);
    try {
        BufferFile file;
        sqlite3* database = nullptr;
        const int code = sqlite3_open_v2(path.c_str(), &database, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, nullptr);
        file.database_.reset(database);
        check_sql(database, code);
        file.check_owner();
        file.set_up(size_cap);
        return file;
    } catch (const SqlFailure& failure) {
        return failure.as_error();
    }
}

void BufferFile::check_owner() {
    auto* database = database_.get();
    // Even closing a file would write to it, by folding its journal in.
    sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
    execute_sql(database, "PRAGMA locking_mode = EXCLUSIVE");
    const auto version = query_number(database, "PRAGMA user_version");
    if (version > schema_version) {
        throw SqlFailure{
            fmt::format("a newer release of rtu2mqtt wrote it (its format is {}, and this release reads {})", version,
                        schema_version),
            false};
    }
    if (query_number(database, "PRAGMA application_id") != application_id &&
        query_number(database, "SELECT count(*) FROM sqlite_master") > 0) {
        throw SqlFailure{"it is another program's database", false};
    }
    sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
}

void BufferFile::set_up(std::uint64_t size_cap) {
    auto* database = database_.get();
    // The journal counts towards the cap.
    const std::uint64_t journal_pages = std::clamp<std::uint64_t>(size_cap / 8 / page_size, 1, 1000);
    constexpr std::uint64_t least_bytes = 8 * page_size;
    most_bytes_ = std::max(size_cap - std::min(size_cap, journal_pages * page_size), least_bytes);

    // Commits are synced in full: one that a power cut undid would give its numbers to other messages.
    execute_sql(database,
                fmt::format(R"(
        PRAGMA page_size = {0}; PRAGMA auto_vacuum = FULL; PRAGMA cache_size = 128;
        PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
        PRAGMA wal_autocheckpoint = {1}; PRAGMA journal_size_limit = {2};
        BEGIN IMMEDIATE;
        CREATE TABLE IF NOT EXISTS messages (id INTEGER PRIMARY KEY, device TEXT NOT NULL, payload TEXT NOT NULL);
        CREATE TABLE IF NOT EXISTS sequences (device TEXT PRIMARY KEY, seq INTEGER NOT NULL) WITHOUT ROWID;
        PRAGMA application_id = {3}; PRAGMA user_version = {4};
        COMMIT;)",
                            page_size, journal_pages, journal_pages * page_size, application_id, schema_version));

    Statement sequences{database, "SELECT device, seq FROM sequences"};
    while (sequences.step()) sequences_[sequences.text(0)] = static_cast<std::uint64_t>(sequences.number(1));
    first_row_ = query_number(database, "SELECT coalesce(min(id), 1) FROM messages");
    last_row_ = query_number(database, "SELECT coalesce(max(id), 0) FROM messages");
    measure();
}

model::Result<std::filesystem::path> BufferFile::set_aside(const std::filesystem::path& path) {
    std::error_code error;
    const auto stem = fmt::format("{}.damaged-{}", path.string(), std::time(nullptr));
    auto name = stem;
    for (int copy = 2; std::filesystem::exists(name, error); ++copy) name = fmt::format("{}-{}", stem, copy);
    std::filesystem::rename(path, name, error);
    if (error) return model::failure(error.message());
    std::filesystem::rename(path.string() + "-wal", name + "-wal", error);
    return name;
}

BufferFile::Result<> BufferFile::commit(std::int64_t delivered_through, const std::deque<TelemetryMessage>& messages,
                                        const Sequences& sequences) {
    auto* database = database_.get();
    const auto before = std::tuple{first_row_, last_row_, bytes_};
    try {
        execute_sql(database, "BEGIN IMMEDIATE");
        delete_through(delivered_through);
        add(messages, sequences);
        for (measure(); bytes_ > most_bytes_ && first_row_ <= last_row_; measure()) {
            const auto bytes_per_row = bytes_ / static_cast<std::uint64_t>(last_row_ - first_row_ + 1) + 1;
            delete_through(first_row_ + static_cast<std::int64_t>((bytes_ - most_bytes_) / bytes_per_row));
        }
        execute_sql(database, "COMMIT");
        return {};
    } catch (const SqlFailure& failure) {
        std::tie(first_row_, last_row_, bytes_) = before;
        sqlite3_exec(database, "ROLLBACK", nullptr, nullptr, nullptr);
        // On a full disk this lets the journal start again in the space that it has.
        if (!failure.damaged) sqlite3_wal_checkpoint(database, nullptr);
        return failure.as_error();
    }
}

void BufferFile::add(const std::deque<TelemetryMessage>& messages, const Sequences& sequences) {
    Statement insert{database_.get(), "INSERT INTO messages VALUES (?, ?, ?)"};
    if (!messages.empty() && first_row_ > last_row_) first_row_ = messages.front().row;
    for (const auto& message : messages) {
        insert.with(message.row, message.device, message.payload).step();
        last_row_ = message.row;
    }

    Statement update{database_.get(), "INSERT OR REPLACE INTO sequences VALUES (?, ?)"};
    for (const auto& [device, seq] : sequences) update.with(device, static_cast<std::int64_t>(seq)).step();
}

BufferFile::Result<> BufferFile::move_times_after(std::int64_t row, std::chrono::milliseconds step) {
    try {
        Statement update{database_.get(), R"(
            UPDATE messages
            SET payload = '{"ts":' || (CAST(substr(payload, 7) AS INTEGER) + ?) || substr(payload, instr(payload, ','))
            WHERE id > ?)"};
        update.with(std::int64_t{step.count()}, row).step();
        return {};
    } catch (const SqlFailure& failure) {
        return failure.as_error();
    }
}

void BufferFile::delete_through(std::int64_t row) {
    row = std::min(row, last_row_);
    if (row < first_row_) return;
    Statement{database_.get(), "DELETE FROM messages WHERE id <= ?"}.with(row).step();
    first_row_ = row + 1;
}

void BufferFile::measure() {
    auto* database = database_.get();
    const auto pages = query_number(database, "PRAGMA page_count") - query_number(database, "PRAGMA freelist_count");
    bytes_ = static_cast<std::uint64_t>(pages) * page_size;
}

BufferFile::Result<std::vector<TelemetryMessage>> BufferFile::read_after(std::int64_t row, std::size_t bytes) {
    try {
        std::vector<TelemetryMessage> messages;
        Statement select{database_.get(), "SELECT device, payload, id FROM messages WHERE id > ? ORDER BY id"};
        select.with(row);
        for (std::size_t total = 0; total < bytes && select.step(); total += messages.back().payload.size()) {
            messages.push_back({select.text(0), select.text(1), select.number(2)});
            // SQLite keeps no checksums, and a garbled topic would cost the connection again and again.
            const auto& [device, payload, id, number] = messages.back();
            if (!model::is_name(device) || !payload.starts_with(R"({"ts":)") || !payload.ends_with('}') ||
                !model::is_utf8(payload)) {
                throw SqlFailure{"a stored message cannot be read", true};
            }
        }
        if (messages.empty() && row < last_row_ && first_row_ <= last_row_)
            throw SqlFailure{"some stored messages are missing", true};
        return messages;
    } catch (const SqlFailure& failure) {
        return failure.as_error();
    }
}

}  // namespace rtu2mqtt::outputs::telemetry
