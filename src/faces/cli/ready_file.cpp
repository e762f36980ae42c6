#include "faces/cli/ready_file.hpp"

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/json/document.hpp"
#include "base/os/log.hpp"

namespace crevisim::cli {
namespace {

/// A plant's file may start in the same way, but its first device has an adapter, or more than plain values.
bool is_ready_file(std::string_view head) {
  if (head.starts_with(R"({"http": ")") && head.find(R"("devices": [{"name": ")") != std::string_view::npos)
    return true;
  constexpr std::string_view opening = R"({"devices": [{"name": ")";
  if (!head.starts_with(opening)) return false;
  const std::string first_device = lower(head.substr(opening.size(), head.find('}') - opening.size()));
  return first_device.find("\"adapter\"") == std::string::npos &&
         first_device.find_first_of("{\n") == std::string::npos;
}

constexpr os::OutputKind ready_kind{"ready file", is_ready_file};

}  // namespace

std::string ready_file_text(const simulator::Simulator& simulator, const control::Api* api) {
  std::vector<std::string> devices;
  for (std::size_t index = 0; index < simulator.device_count(); ++index) {
    std::string device = "{\"name\": " + json::literal(simulator.device(index).name());
    for (const auto& [key, where] : simulator.endpoints(index))
      device += formatted(", \"{}\": {}", key, json::literal(where));
    devices.push_back(device + '}');
  }
  std::string text = "{";
  if (api != nullptr) text += formatted(R"("http": "{}", )", to_string(api->endpoint()));
  if (api != nullptr && !api->token().empty()) text += formatted("\"token\": {}, ", json::literal(api->token()));
  return text + "\"devices\": [" + joined(devices, ", ") + "]}\n";
}

ReadyFile::ReadyFile(const std::string& path) : file_(path, ready_kind) {}

void ReadyFile::write(std::string text) {
  file_.replace(text);
  written_ = std::move(text);
}

bool ReadyFile::is_still_ours() const {
  std::error_code ignored;
  return !written_.empty() && !file_.is_stream() && file_size(file_.path(), ignored) == written_.size() &&
         os::read_file(file_.path(), written_.size()) == written_;
}

void ReadyFile::update(std::string text) {
  try {
    if (text != written_ && is_still_ours()) write(std::move(text));
  } catch (const Error& error) {
    log::warn("the ready file is out of date: {}", error.what());
  }
}

ReadyFile::~ReadyFile() {
  try {
    if (is_still_ours()) file_.discard();
  } catch (const Error& error) {
    log::warn("{}", error.what());
  }
}

}  // namespace crevisim::cli
