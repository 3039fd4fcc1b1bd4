#include <algorithm>
#include <array>

#include "config/endpoint.hpp"
#include "config/keys.hpp"
#include "config/site_readers.hpp"
#include "config/text_file.hpp"
#include "model/text.hpp"

namespace rtu2mqtt::config {
namespace {

namespace fs = std::filesystem;

std::optional<std::string> read_topic(const Setting& setting) {
    constexpr std::size_t longest_topic = 128;
    auto topic = setting.text();
    if (!topic) return std::nullopt;
    constexpr const char* letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-./";
    if (topic->size() > longest_topic || topic->find_first_not_of(letters) != std::string::npos ||
        ('/' + *topic + '/').find("//") != std::string::npos) {
        return setting.reject_value(
            "cannot start a topic; use up to 128 letters, digits, _ - and ., with / between levels");
    }
    return topic;
}

/// Where a relative path to a password, a key or a certificate starts from.
struct SecretFolders {
    fs::path site;
    /// Of a systemd service; empty otherwise.
    fs::path credentials;

    [[nodiscard]] std::optional<fs::path> locate(const Setting& setting) const {
        auto file = read_path(setting, site);
        if (!file || credentials.empty()) return file;
        const fs::path credential = credentials / setting.node().text();
        std::error_code ignored;
        return fs::exists(credential, ignored) ? credential : *file;
    }
};

std::optional<std::string> read_password_file(const Setting& setting, const SecretFolders& folders) {
    const auto file = folders.locate(setting);
    if (!file) return std::nullopt;
    auto text = read_text_file(*file);
    if (!text) return setting.reject_value(text.error().front().message);
    while (text->ends_with('\n')) text->pop_back();
    if (text->empty() || text->find('\n') != std::string::npos) {
        return setting.reject_value("must hold the password alone, on one line");
    }
    return *text;
}

std::string read_existing_file(const Setting& setting, const SecretFolders& folders) {
    const auto file = folders.locate(setting);
    // One that this user may not see could still be there for the service.
    if (std::error_code error; file && !fs::exists(*file, error) && !error) setting.reject_value("does not exist");
    return file.value_or("").string();
}

model::TlsSettings read_tls(const Section& written, const SecretFolders& folders) {
    if (written["key_file"]) std::ignore = written.required("cert_file");
    return {.ca_file = read_existing_file(written["ca_file"], folders),
            .cert_file = read_existing_file(written["cert_file"], folders),
            .key_file = read_existing_file(written["key_file"], folders),
            .verify_host = written["verify_host"].boolean().value_or(true)};
}

void read_broker(const Section& written, const SecretFolders& folders, model::MqttSettings& mqtt) {
    const Setting url = written["url"];
    const auto endpoint = parse_endpoint(url.text().value_or("mqtt://" + mqtt.host));
    const model::TlsSettings tls = read_tls(written["tls"].section(keys::tls), folders);
    if (!endpoint) {
        url.reject(endpoint.error());
    } else if (endpoint->scheme != "mqtt" && endpoint->scheme != "mqtts") {
        url.reject("must start with mqtt://, or mqtts:// for TLS");
    } else if (endpoint->scheme == "mqtt" && written["tls"] && (!url || url.node().is_scalar())) {
        written["tls"].reject("has no effect on mqtt://, which is not encrypted; make the url mqtts://");
    } else {
        if (endpoint->scheme == "mqtts") mqtt.tls = tls;
        mqtt.host = endpoint->host;
        mqtt.port = endpoint->port.value_or(mqtt.tls ? 8883 : 1883);
    }
}

model::MqttSettings read_mqtt(const Section& written, const SecretFolders& folders) {
    model::MqttSettings mqtt;
    read_broker(written, folders, mqtt);
    mqtt.base_topic = read_topic(written["base_topic"]).value_or(mqtt.base_topic);
    mqtt.client_id = written["client_id"].text().value_or("");
    mqtt.keep_alive = written["keep_alive"].duration(std::chrono::seconds{1}).value_or(mqtt.keep_alive);
    if (mqtt.keep_alive > std::chrono::hours{18}) written["keep_alive"].reject("is too long; MQTT allows 18h");

    const Setting password = written["password"];
    const Setting password_file = written["password_file"];
    mqtt.username =
        (password || password_file ? written.required("username") : written["username"]).text().value_or("");
    if (password && password_file) password_file.reject("give either password or password_file");
    mqtt.password = (password ? password.text() : read_password_file(password_file, folders)).value_or("");
    return mqtt;
}

std::optional<std::uint64_t> read_size(const Setting& setting) {
    constexpr std::array<std::pair<std::string_view, unsigned>, 6> units{
        {{"kb", 10}, {"kib", 10}, {"mb", 20}, {"mib", 20}, {"gb", 30}, {"gib", 30}}};
    const auto text = setting.text();
    if (!text) return std::nullopt;
    const std::size_t split = std::min(text->find_first_not_of("0123456789. "), text->size());
    const auto count = parse_number(text->substr(0, split));
    for (const auto& [unit, power] : units) {
        if (!count || !model::equal_ignoring_case(unit, model::trimmed(std::string_view{*text}.substr(split))))
            continue;
        const double bytes = count->to_double() * static_cast<double>(1U << power);
        if (bytes >= 0x1p16 && bytes <= 0x1p40) return static_cast<std::uint64_t>(bytes);
    }
    return setting.reject_value("is not a size from 64kB to 1024GB; write it with its unit, such as 100MB");
}

model::TelemetrySettings read_telemetry(const Section& written, const fs::path& folder) {
    model::TelemetrySettings telemetry;
    telemetry.enabled = written["enabled"].boolean().value_or(true);
    telemetry.min_interval = written["min_interval"].duration().value_or(telemetry.min_interval);
    telemetry.enum_codes = written["enums"].choice(choices::telemetry_enums) == 1U;
    telemetry.buffer = read_path(written["buffer"], folder).value_or("").string();
    telemetry.buffer_size = read_size(written["buffer_size"]).value_or(telemetry.buffer_size);
    return telemetry;
}

std::optional<model::HttpSettings> read_http(const Section& written) {
    const Setting listen = written.required("listen");
    const auto text = listen.text();
    if (!text) return std::nullopt;
    const auto endpoint = parse_endpoint(*text);
    if (!endpoint || !endpoint->port || !endpoint->scheme.empty()) {
        return listen.reject("must be HOST:PORT, such as 127.0.0.1:9502");
    }
    return model::HttpSettings{endpoint->host, *endpoint->port};
}

}  // namespace

std::optional<fs::path> read_path(const Setting& setting, const fs::path& folder) {
    const auto text = setting.text();
    if (!text) return std::nullopt;
    if (model::trimmed(*text).empty()) return setting.reject("is empty; give a path");
    return (folder / model::trimmed(*text)).lexically_normal();
}

void read_services(const Section& top, const fs::path& folder, const Environment& environment, Site& site) {
    const auto credentials = environment.find("CREDENTIALS_DIRECTORY");
    const SecretFolders folders{folder, credentials != environment.end() ? credentials->second : ""};
    site.mqtt = read_mqtt(top["mqtt"].section(keys::mqtt), folders);
    site.telemetry = read_telemetry(top["telemetry"].section(keys::telemetry), folder);
    site.http = read_http(top["http"].section(keys::http));

    const Section discovery = top["homeassistant"].section(keys::homeassistant);
    site.homeassistant.enabled = discovery["enabled"].boolean().value_or(true);
    site.homeassistant.discovery_prefix =
        read_topic(discovery["discovery_prefix"]).value_or(site.homeassistant.discovery_prefix);
}

}  // namespace rtu2mqtt::config
