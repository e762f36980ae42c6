#include <cmath>

#include "buses/cclink/mapping.hpp"
#include "buses/enip/forward_open.hpp"
#include "buses/ethercat/layout.hpp"
#include "devices/device/user_units.hpp"
#include "faces/cli/command.hpp"
#include "files/plant/plant.hpp"

namespace crevisim::cli {
namespace {

struct MapOptions {
  std::string file;
  TableFormat format = TableFormat::table;
  bool all = false;
  ProfileOptions profiles;
};

/// A Modicon number is the table's digit, and then the address counted from 1.
std::string modicon(int table, std::uint16_t address) { return formatted("{}{:05}", table, address + 1); }

/// The object and subindex of an image's byte. A non-modular slave may not reach that far.
std::string object_entry(const station::Station& station, rack::Direction direction, std::size_t byte) {
  const ethercat::Layout layout(station);
  for (const ethercat::Pdo& pdo : layout.pdos(direction)) {
    if (byte < pdo.offset + pdo.size) return formatted("0x{:04X}:{:02X}", pdo.object, byte - pdo.offset + 1);
  }
  return "";
}

/// "RX1F", "assembly 1 byte 3 bit 7", "0x6010:01 bit 7" or "input byte 3 bit 7"
std::string native_address(Device& device, const SignalInfo& info, const ChannelAddress& at) {
  const auto station = station::station_of(device);
  if (!station || !device.native_bus() || info.slot == 0) return "";
  const rack::Rack& rack = station->rack();
  const auto direction = at.output ? rack::Direction::out : rack::Direction::in;
  const std::size_t bit = std::size_t{16} * (at.first_register - first_register(direction)) + at.bit_in_register;
  std::string byte;
  switch (*device.native_bus()) {
    case Transport::cclink:
      return cclink::device_name(rack, info.slot - 1, direction, bit - 8 * rack.offset(info.slot - 1, direction));
    case Transport::enip:
      byte = formatted("assembly {} byte {}", at.output ? enip::output_assembly : enip::input_assembly, bit / 8);
      break;
    case Transport::ethercat: byte = object_entry(*station, direction, bit / 8); break;
    default: byte = formatted("{} byte {}", at.output ? "output" : "input", bit / 8);
  }
  return at.bits == 1 && !byte.empty() ? formatted("{} bit {}", byte, bit % 8) : byte;
}

std::string type_name(const SignalInfo& info) {
  return std::string(info.variable_type.empty() ? name_of(info.type, signal_type_names) : info.variable_type);
}

std::string data_type(const SignalInfo& info, const ChannelAddress& at) {
  if (at.bits == 1 || info.variable_type == "BOOL") return "bool";
  if (info.is_string()) return lower(info.variable_type);
  if (info.variable_type.ends_with("REAL") || (info.unit == Unit::number && !info.notation))
    return formatted("float{}", at.bits);
  const LevelRange all = info.notation ? info.extent.value() : info.raw;
  return formatted("{}int{}", all.low < 0 && all.high <= std::ldexp(1.0, static_cast<int>(at.bits) - 1) ? "" : "u",
                   at.bits);
}

/// The electrical range; or the raw numbers for a tag's min and max, where those are not the signal's own ends.
std::string range_text(const SignalInfo& info) {
  if (info.range) return info.unit != Unit::celsius && info.unit != Unit::number ? to_string(*info.range) : "";
  const std::optional<UserScale>& scale = info.meaning.scale;
  SignalInfo untagged = info;
  untagged.meaning = {};
  if (!scale || !scale->has_ends || scale->over == full_scale(untagged)) return "";
  return formatted("{}..{} raw", plain_number(scale->over.low), plain_number(scale->over.high));
}

Table::Row channel_row(const plant::PlannedDevice& planned, const std::string& model, const SignalInfo& info,
                       const ChannelAddress& at) {
  std::vector<std::string> notes;
  if (!info.alias.empty()) notes.push_back("also " + info.alias);
  if (at.bit_in_register != 0 && at.bit_in_register + at.bits > 16)
    notes.push_back(formatted("starts {} and runs into the next register",
                              at.bit_in_register == 8 ? "in the high byte" : "within a byte"));
  return {planned.name,
          info.name,
          info.tag,
          model,
          type_name(info),
          formatted("0x{:04X}", at.first_register),
          std::size_t{at.bit_in_register},
          std::size_t{at.bits},
          at.bit_address ? formatted("0x{:04X}", *at.bit_address) : "",
          modicon(at.input_register ? 3 : 4, at.first_register),
          at.bit_address ? modicon(at.input_register ? 1 : 0, *at.bit_address) : "",
          native_address(*planned.device, info, at),
          range_text(info),
          joined(notes, "; ")};
}

/// What an HMI's import and `crevisim import` need beside the addresses.
Table::Row meaning_row(const Description& device, const SignalInfo& info, const ChannelAddress& at) {
  const std::optional<UserScale>& scale = info.meaning.scale;
  const auto number = [](std::optional<double> value) { return value ? Table::Cell(*value) : Table::Cell(""); };
  const auto end = [&](double UserScale::* which) {
    return scale && scale->has_ends ? std::optional((*scale).*which) : std::nullopt;
  };
  // The user's value is gain x raw + offset.
  const auto value_at = [&](double raw) {
    const bool is_raw = !info.range || (scale && scale->over.unit == Unit::raw);
    const double level = is_raw ? raw : info.range->at(info.raw.fraction_of(raw)).value;
    return scale ? scale->number_at(level) : level;
  };
  const bool is_variable = !info.variable_type.empty();
  const bool is_scaled = (scale || info.range) && !is_variable;
  const double gain = (value_at(info.raw.high) - value_at(info.raw.low)) / (info.raw.high - info.raw.low);
  const bool is_on_a_rack = info.slot > 0 && !device.slots[info.slot - 1].port;
  return {device.model,
          is_on_a_rack ? Table::Cell(info.slot) : Table::Cell(""),
          is_variable ? "" : info.name.substr(info.name.find('.') + 1),
          info.meaning.description,
          scale || !info.meaning.unit.empty() || !info.range ? info.meaning.unit
                                                             : std::string(name_of(info.unit, unit_names)),
          number(end(&UserScale::min)),
          number(end(&UserScale::max)),
          number(is_scaled ? std::optional(gain) : std::nullopt),
          number(is_scaled ? std::optional(std::round(value_at(0) * 1e9) / 1e9) : std::nullopt),
          data_type(info, at),
          at.bits > 16 && (is_on_a_rack || info.notation) ? "low word first" : "",
          std::size_t{at.first_register},
          at.bit_address ? Table::Cell(std::size_t{*at.bit_address}) : Table::Cell("")};
}

/// "3:GT-7408 7:GT-7511" for the modules that get no row.
std::string other_slots(const Description& device, const SignalBank& signals) {
  std::vector<bool> has_row(device.slots.size() + 1);
  for (SignalId signal = 0; signal < signals.signal_count(); ++signal) {
    if (const SignalInfo info = signals.signal_info(signal); info.address) has_row[info.slot] = true;
  }
  std::vector<std::string> entries;
  for (std::size_t slot = 1; slot < has_row.size(); ++slot) {
    if (!has_row[slot] && !device.slots[slot - 1].port)
      entries.push_back(formatted("{}:{}", slot, device.slots[slot - 1].model));
  }
  return joined(entries, " ");
}

void rows_of(const plant::PlannedDevice& planned, bool all, std::size_t width,
             const std::function<void(const Table::Row&)>& take) {
  const Description description = planned.device->describe({});
  std::string others = other_slots(description, *planned.device);
  for (SignalId signal = 0; signal < planned.all_signals->signal_count(); ++signal) {
    const SignalInfo info = planned.all_signals->signal_info(signal);
    if (!info.address && !all) continue;
    Table::Row row{planned.name, info.name, info.tag, "", type_name(info)};
    if (info.address) {
      row = channel_row(planned, info.slot > 0 ? description.slots[info.slot - 1].model : "", info, *info.address);
      std::ranges::move(meaning_row(description, info, *info.address), std::back_inserter(row));
      row.emplace_back(std::exchange(others, ""));
    }
    row.resize(width);
    take(row);
  }
}

int map(const MapOptions& options) {
  const json::Document document{os::Path(options.file)};
  plant::Plant plant(document.root(), *options.profiles.load());
  Table table({"device",
               "signal",
               "tag",
               "module",
               "type",
               "register",
               "bit",
               "bits",
               "bit_address",
               "modicon_register",
               "modicon_bit",
               "native_bus",
               "range",
               "note",
               "adapter",
               "slot",
               "channel",
               "description",
               "unit",
               "min",
               "max",
               "gain",
               "offset",
               "data_type",
               "word_order",
               "register_decimal",
               "bit_address_decimal",
               "other_slots"});
  table.hide_from_people({"adapter", "slot", "channel", "gain", "offset", "data_type", "word_order", "register_decimal",
                          "bit_address_decimal", "other_slots"});
  const auto rows = [&](const auto& take) {
    for (const plant::PlannedDevice& planned : plant.devices()) rows_of(planned, options.all, table.width(), take);
  };
  std::string text;
  table.stream(options.format, rows, [&](std::string_view line) {
    constexpr std::size_t worth_a_write = 65536;
    if (text.append(line).size() > worth_a_write) print(std::exchange(text, {}));
  });
  print(text);
  return exit_success;
}

}  // namespace

void add_map(CommandLine& line) {
  const auto options = std::make_shared<MapOptions>();
  CLI::App& command =
      *line.app().add_subcommand("map", "Print each channel's tag, register, bit address and Modicon number");
  command.add_option("FILE", options->file, "A rack or plant file")->required()->type_name("");
  command.add_flag("--all", options->all, "Also the signals that have no address, such as a program's variables");
  add_table_format(command, options->format);
  options->profiles.add_to(command);
  line.on(command, [options] { return map(*options); });
}

}  // namespace crevisim::cli
