#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <string_view>

#include "config/map_library.hpp"

namespace rtu2mqtt::config {

/// A text with one mistake, and what must be said of it.
struct Mistake {
    std::string text;
    std::string message;
    /// 0 when it does not matter.
    int line = 0;
};

template <typename T>
void expect_one_problem(const Loaded<T>& loaded, const Mistake& mistake) {
    SCOPED_TRACE(mistake.text.substr(0, 400));
    ASSERT_FALSE(loaded.has_value());
    ASSERT_EQ(loaded.error().size(), 1U) << to_text(loaded.error());
    EXPECT_THAT(loaded.error().front().message, testing::HasSubstr(mistake.message));
    if (mistake.line != 0) {
        EXPECT_EQ(loaded.error().front().line, mistake.line);
    }
}

template <typename T>
T must(Loaded<T> loaded) {
    if (!loaded) throw std::runtime_error{to_text(loaded.error())};
    return std::move(*loaded);
}

inline const model::Point& point_of(const SharedMap& map, std::string_view name) {
    return map->points.at(map->find_point(name).value());
}

inline std::string repeated_text(const std::string& text, std::size_t times) {
    std::string all;
    for (std::size_t count = 0; count < times; ++count) all += text;
    return all;
}

/// Removed with all that is in it when the test ends.
class ScratchFolder {
public:
    ScratchFolder() {
        std::string pattern = std::filesystem::temp_directory_path() / "rtu2mqtt-config-XXXXXX";
        if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error{"no temporary folder"};
        path_ = pattern;
    }
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

    void write(const std::string& name, const std::string& text) const {
        std::filesystem::create_directories((path_ / name).parent_path());
        std::ofstream{path_ / name, std::ios::binary} << text;
    }

private:
    std::filesystem::path path_;
};

}  // namespace rtu2mqtt::config
