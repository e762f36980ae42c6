
#include <fmt/ranges.h>

#include "base/core/format.hpp"
#include "devices/adapter/adapter.hpp"
#include "devices/adapter/special_registers.hpp"
#include "faces/cli/command.hpp"

namespace crevisim::cli {
namespace {

struct ListOptions {
  std::string model;
  TableFormat format = TableFormat::table;
  ProfileOptions profiles;
};

Table adapters_table(const profile::Catalogue& catalogue) {
  Table table({"model", "series", "slots", "input_bytes", "output_bytes", "connections", "description", "evidence"});
  for (const profile::AdapterPtr& each : catalogue.adapters()) {
    table.add({each->model, each->series, each->max_slots, each->max_input_bytes, each->max_output_bytes,
               each->max_connections, each->description,
               std::string(name_of(each->evidence, adapter::evidence_names))});
  }
  for (const profile::MasterPtr& each : catalogue.iolink_masters()) {
    constexpr std::size_t bytes = iolink::port_count * iolink::most_process_bytes;
    table.add({each->model, "IO-Link", iolink::port_count, bytes, bytes, each->max_connections, each->description, ""});
  }
  return table;
}

Table modules_table(const profile::Catalogue& catalogue) {
  Table table({"model", "kind", "channels", "input_bytes", "output_bytes", "parameter_bytes", "simulated", "evidence",
               "description", "ranges", "inferred"});
  for (const rack::ModulePtr& each : catalogue.modules()) {
    std::vector<std::string> ranges;
    for (const LevelRange& range : each->ranges) ranges.push_back(to_string(range));
    table.add({each->model, std::string(each->kind->name), each->channels, each->input_bytes, each->output_bytes,
               each->parameter_bytes, std::string(each->depth()),
               std::string(name_of(each->evidence, rack::module_evidence_names)), each->description,
               joined(ranges, ", "), each->inferred});
  }
  return table;
}

Table iolink_table(const profile::Catalogue& catalogue) {
  const auto names = [](const auto& parts) {
    std::vector<std::string> all;
    for (const auto& part : parts) all.push_back(part.name);
    return joined(all, ", ");
  };
  Table table({"model", "cycle", "description", "inputs", "outputs", "parameters"});
  for (const iolink::DevicePtr& each : catalogue.iolink_devices()) {
    const auto own = std::span(each->parameters).subspan(standard_parameters(*each).size());
    table.add({each->model, to_string(each->cycle), each->description, names(each->inputs.fields),
               names(each->outputs.fields), names(own)});
  }
  return table;
}

/// The columns "words" and "value", which a rack without modules tells for all items but those of its slots.
std::pair<std::string, std::string> size_and_value(const adapter::Firmware& firmware, std::uint16_t address,
                                                   const adapter::RegisterSpec& spec, bool of_slot) {
  const auto words_text = [](const Words& words) { return formatted("{:04X}", fmt::join(words, " ")); };
  if (const auto* const text = std::get_if<adapter::Text>(&spec.source)) return {"any", text->text};
  if (const auto* const setting = std::get_if<adapter::Setting>(&spec.source))
    return {std::to_string(setting->factory.size()), words_text(setting->factory)};
  if (const auto* const constant = std::get_if<adapter::Constant>(&spec.source)) {
    return {std::to_string(constant->words.size()), spec.flags.empty() ? words_text(constant->words) : ""};
  }
  if (of_slot) {
    using enum adapter::SlotBehaviour;
    const auto behaviour = std::get<adapter::SlotBehaviour>(spec.source);
    if (behaviour == label) return {"any", ""};
    return {behaviour == input_data || behaviour == output_data || behaviour == parameters ? "the module's" : "1", ""};
  }
  std::vector<std::string> sizes;
  for (const auto transport : {Transport::tcp, Transport::rtu}) {
    adapter::Item item;
    const adapter::RegisterSpec* found = nullptr;
    look_up(firmware, address, transport, {}, item, found);
    sizes.push_back(item.open_ended() ? "any" : std::to_string(item.words().size()));
  }
  return {sizes[0] == sizes[1] ? sizes[0] : formatted("{}; serial {}", sizes[0], sizes[1]), ""};
}

Table registers_table(const profile::AdapterPtr& profile) {
  const adapter::Firmware firmware(std::make_shared<const adapter::RackSpec>(adapter::RackSpec{.adapter = profile}),
                                   {});
  Table table({"address", "access", "words", "name", "value", "evidence", "note"});
  for (const bool of_slot : {false, true}) {
    for (const auto& [address, spec] : of_slot ? profile->slot_registers : profile->registers) {
      const auto [words, value] = size_and_value(firmware, address, spec, of_slot);
      table.add({of_slot ? formatted("slot + 0x{:02X}", address) : formatted("0x{:04X}", address),
                 spec.writable ? "RW" : "R", words, spec.name, value,
                 std::string(name_of(spec.evidence, adapter::evidence_names)), spec.note});
    }
  }
  return table;
}

}  // namespace

void add_list(CommandLine& line) {
  const auto options = std::make_shared<ListOptions>();
  CLI::App& list = *line.app().add_subcommand("list", "Print the catalogue");
  add_table_format(list, options->format);
  options->profiles.add_to(list);
  const auto add = [&](const std::string& name, const std::string& help,
                       std::function<Table(const profile::Catalogue&)> make) -> CLI::App& {
    CLI::App& command = *list.add_subcommand(name, help)->fallthrough();
    line.on(command, [options, make = std::move(make)] {
      print(make(*options->profiles.load()).render(options->format));
      return exit_success;
    });
    return command;
  };
  add("adapters", "The adapters and their limits", adapters_table);
  add("modules", "The modules, how deeply each is simulated, and how sure its figures are", modules_table);
  add("iolink", "The IO-Link devices, with their fields and parameters", iolink_table);
  add("registers", "An adapter's special registers",
      [options](const auto& catalogue) { return registers_table(catalogue.adapter(options->model)); })
      .add_option("ADAPTER", options->model, "Such as GN-9289")
      ->required()
      ->type_name("");
}

}  // namespace crevisim::cli
