#include "files/plant/program_reader.hpp"

#include "base/json/encoding.hpp"
#include "base/os/files.hpp"

namespace crevisim::plant {
namespace {

constexpr std::size_t most_program_files = 1000;

plc::Kind kind_of_channel(const SignalInfo& channel, std::uint32_t bits) {
  using plc::Kind;
  if (bits == 1) return Kind::boolean;
  if (bits <= 8) return Kind::byte;
  if (bits <= 16) return channel.raw.low < 0 || channel.raw.high <= INT16_MAX ? Kind::int16 : Kind::uint16;
  return channel.raw.low < 0 ? Kind::int32 : Kind::uint32;
}

std::optional<st::Outer> channel_named(std::string_view name, const rack::Terminals& terminals,
                                       const rack::Rack& rack) {
  const auto signal = terminals.find(name);
  const SignalInfo info = signal ? terminals.info(*signal, rack) : SignalInfo();
  if (!info.address) return std::nullopt;
  const ChannelAddress& at = *info.address;
  const std::uint32_t bit =
      16U * (at.first_register - first_register(at.output ? rack::Direction::out : rack::Direction::in)) +
      at.bit_in_register;
  const plc::Kind kind = kind_of_channel(info, at.bits);
  if (at.bits > 1 && (bit % 8 != 0 || at.bits != 8 * size_of(kind)))
    fail("{} has {} bits, which no type has; declare its bytes with AT", quote(name), at.bits);
  return st::Outer{info.name, kind,
                   plc::Location{at.output ? plc::Area::output : plc::Area::input, bit / 8,
                                 at.bits == 1 ? std::optional(low_byte(bit % 8)) : std::nullopt},
                   at.output ? "" : formatted("{} is an input", quote(info.label())), same_name(name, info.tag)};
}

constexpr std::size_t largest_source_file = 2 * st::most_source_bytes;

plc::Source source_in(const os::Path& file, std::string_view bytes) {
  try {
    return {file.string(), json::to_utf8(bytes)};
  } catch (const Error& error) {
    fail("{}: {}", printable(file.string()), error.what());
  }
}

}  // namespace

plc::Source read_source_file(const os::Path& file) { return source_in(file, os::read_file(file, largest_source_file)); }

std::shared_ptr<const plc::Program> read_program(const json::Field& field, st::Setting setting) {
  if (field.is_object()) field.allow({"files", "cycle_ms"});
  if (field.is_object() && field.has("cycle_ms")) setting.cycle = field["cycle_ms"].milliseconds(1ms);
  const json::Field files = field.is_object() ? field["files"] : field;
  std::vector<plc::Source> sources;
  std::size_t size = 0;
  for (const json::Field& item : files.one_or_more(most_program_files)) {
    if (!item.is_text()) item.expected(R"(the path of a file, such as "main.st")");
    const json::NamedFiles::File& file = item.named_file(largest_source_file);
    plc::Source source = item.blame([&] { return source_in(file.path, file.bytes); });
    if (std::ranges::count(sources, source.name, &plc::Source::name) > 0) item.reject("this file is listed twice");
    size += source.text.size();
    if (size > st::most_source_bytes)
      item.reject("the program's files have more than the limit of {} MiB", st::most_source_bytes >> 20);
    sources.push_back(std::move(source));
  }
  auto program = st::compile(std::move(sources), setting);
  if (program->tasks.empty())
    files.reject("nothing would run: there is no PROGRAM, or none that the CONFIGURATION lists");
  return program;
}

std::shared_ptr<const plc::Program> read_program(const json::Field& field, const adapter::RackSpec& rack) {
  if (!rack.adapter->plc)
    field.reject(R"(the {} runs no program; use a GN-948x, or "logic" for the machine around it)", rack.adapter->model);
  rack::Rack modules(rack.terminals.modules());
  for (std::size_t slot = 0; slot < modules.slot_count(); ++slot)
    modules.set_parameters(slot, rack.parameters[slot], {});
  constexpr auto window = static_cast<std::uint32_t>(2 * rack::image_window_words);
  return read_program(
      field, {.image_bytes = {window, window, static_cast<std::uint32_t>(2 * rack.adapter->plc->memory_words)},
              .retained_bytes = std::min(2 * rack.adapter->plc->retained_words, st::Setting().retained_bytes),
              .find_outer = [&](std::string_view name) { return channel_named(name, rack.terminals, modules); },
              .outer_names =
                  [&] {
                    std::vector<std::string> names;
                    for (SignalId signal = 0; signal < rack.terminals.count(); ++signal)
                      names.push_back(rack.terminals.info(signal, modules).label());
                    return names;
                  }});
}

}  // namespace crevisim::plant
