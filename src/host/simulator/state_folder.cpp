#include "host/simulator/state_folder.hpp"

#include <fmt/ranges.h>

#include <boost/crc.hpp>

#include "base/core/format.hpp"
#include "base/json/field.hpp"
#include "base/os/output_file.hpp"

namespace crevisim::simulator {
namespace {

/// The members that the checksum covers, as they are written.
std::string state_body(const Memory& memory) {
  std::vector<std::string> modules;
  modules.reserve(memory.modules.size());
  for (const std::string& model : memory.modules) modules.push_back(json::literal(model));
  std::vector<std::string> items;
  items.reserve(memory.items.size());
  for (const auto& [name, words] : memory.items)
    items.push_back(formatted("{}: [{}]", json::literal(name), fmt::join(words, ", ")));
  return formatted("  \"model\": {},\n  \"modules\": [{}],\n  \"items\": {{{}}},\n", json::literal(memory.model),
                   joined(modules, ", "), joined(items, ", "));
}

std::uint32_t crc32(std::string_view text) {
  boost::crc_32_type crc;
  crc.process_bytes(text.data(), text.size());
  return crc.checksum();
}

/// Also one that has been cut short, zeroed by a power cut, edited, or written by a newer version.
bool is_state_file(std::string_view head) {
  std::string text(head);
  std::erase_if(text, [](char letter) { return letter == '\0' || trim({&letter, 1}).empty(); });
  const auto has = [&](std::string_view key) { return text.find(formatted("\"{}\":", key)) != std::string::npos; };
  if (has("crc32") || (has("model") && has("items"))) return true;
  std::erase_if(text, [](char letter) { return letter >= '0' && letter <= '9'; });
  constexpr std::string_view opening = R"({"version":,"model":)";
  return text.starts_with(opening) || opening.starts_with(text) || text == R"({"version":})";
}

constexpr os::OutputKind state_kind{"state file", is_state_file, true};

os::OutputFile state_file_of(const os::Path& folder, const std::string& device) {
  return {folder / (device + ".json"), state_kind};
}

void recall_from(const os::OutputFile& output, harness::Harness& harness) {
  const os::Path& file = output.path();
  std::error_code ignored;
  if (!std::filesystem::exists(file, ignored) || output.is_stream()) return;
  const std::string bytes = os::read_file(file, json::Document::most_bytes);
  // An empty file that cannot be removed has been mounted there, for us to fill.
  if (bytes.empty() && !output.discard()) return;
  const auto set_aside = [&](std::string_view suffix) {
    const os::Path aside = os::write_new_file(os::Path(file) += suffix, bytes);
    output.discard();
    return aside.string();
  };
  Memory memory;
  try {
    memory = decode_state(file.string(), bytes);
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::conflict) throw;
    harness.notice(Severity::error,
                   formatted("the state file is damaged ({}); it is kept as {}, and the EEPROM shows a checksum fault",
                             error.what(), set_aside(".damaged")));
    harness.recall_failed();
    return;
  }
  try {
    harness.recall(memory);
  } catch (const Error& error) {
    harness.notice(Severity::warning,
                   formatted("the state file does not fit: {}; it is kept as {}", error.what(), set_aside(".other")));
  }
}

}  // namespace

std::string encode_state(const Memory& memory) {
  const std::string body = state_body(memory);
  return formatted("{{\n  \"version\": {},\n{}  \"crc32\": \"0x{:08X}\"\n}}\n", StateFolder::format_version, body,
                   crc32(body));
}

Memory decode_state(const std::string& name, std::string_view bytes) {
  const json::Document document(name, bytes);
  const json::Field root = document.root();
  if (const int version = root["version"].integer<int>(1); version > StateFolder::format_version) {
    fail(Error::Kind::conflict, "{} has version {}, which needs a newer crevisim; use that, or another --state folder",
         printable(name), version);
  }
  root.allow({"version", "model", "modules", "items", "crc32"});
  Memory memory{.model = root["model"].text()};
  for (const json::Field& module : root["modules"].items(0, 1000)) memory.modules.push_back(module.text());
  for (const json::Field& item : root["items"].members()) {
    Words& words = memory.items[item.key()];
    for (const json::Field& word : item.items(0, 0x20000)) words.push_back(word.integer<std::uint16_t>());
  }
  if (root["crc32"].integer<std::uint32_t>() != crc32(state_body(memory)))
    root["crc32"].reject("the checksum does not match the content");
  return memory;
}

StateFolder::StateFolder(os::Path folder, std::span<const std::string> devices) : folder_(std::move(folder)) {
  std::error_code problem;
  std::filesystem::create_directories(folder_, problem);
  if (problem) fail("cannot make the state folder {}: {}", printable(folder_.string()), problem.message());
  for (const std::string& device : devices) state_file_of(folder_, device);
  if (const std::string& taken = lock_.emplace(folder_, devices).taken(); !taken.empty())
    fail("another simulator keeps the state of {} in {}; stop it, or use another --state folder", taken,
         printable(folder_.string()));
}

void StateFolder::adopt(harness::Harness& harness) const {
  const os::OutputFile file = state_file_of(folder_, harness.name());
  harness.hooks().keep = [&harness, file](const Memory& memory) {
    try {
      file.replace(encode_state(memory));
      return true;
    } catch (const Error& error) {
      harness.notice(Severity::error, error.what());
      return false;
    }
  };
  recall_from(file, harness);
}

}  // namespace crevisim::simulator
