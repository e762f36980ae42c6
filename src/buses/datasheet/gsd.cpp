#include "base/core/error.hpp"
#include "buses/datasheet/datasheets.hpp"
#include "buses/profibus/configuration.hpp"
#include "buses/profibus/slave.hpp"

namespace crevisim::datasheet {
namespace {

constexpr std::size_t longest_gsd_text = 32;

/// Each rate, and the customary longest time before a reply, in bit times.
constexpr auto gsd_rates = std::to_array<std::pair<std::string_view, int>>({{"9.6", 60},
                                                                            {"19.2", 60},
                                                                            {"45.45", 250},
                                                                            {"93.75", 60},
                                                                            {"187.5", 60},
                                                                            {"500", 100},
                                                                            {"1.5M", 150},
                                                                            {"3M", 250},
                                                                            {"6M", 450},
                                                                            {"12M", 800}});

struct UserParameter {
  std::string_view name;
  std::string_view zero;
  std::string_view one;
  int usual;
};

/// At offsets 3 to 5 (M9222 manual, 3.1).
constexpr auto user_parameters = std::to_array<UserParameter>({
    {"Word data format", "Little-endian (Intel)", "Big-endian (Motorola)", 1},
    {"Hot swap", "Enabled", "Disabled", 0},
    {"PROFIBUS disconnection", "Switch to fault values", "Hold the last state", 0},
});

/// A line ends in a backslash after every eight, because tools take 80 characters at the most.
std::string gsd_bytes(ByteView bytes) {
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    text += formatted("{}{}0x{:02X}", i > 0 ? "," : "", i > 0 && i % 8 == 0 ? "\\\n" : "", bytes[i]);
  return text;
}

/// Each slot's. A model's name alone stands for its default parameters.
std::vector<std::string> gsd_module_names(const rack::Rack& rack) {
  std::vector<std::string> names;
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    const rack::Module& module = rack.module(slot);
    const bool plain = module.spec().model.size() <= longest_gsd_text &&
                       std::ranges::equal(module.parameters(), module.spec().default_parameters());
    names.push_back(plain ? module.spec().model : formatted("{:.20} in slot {}", module.spec().model, slot + 1));
  }
  return names;
}

std::string gsd_parameters() {
  std::string texts;
  std::string references;
  Bytes defaults(profibus::own_parameter_bytes - user_parameters.size());
  for (const UserParameter& each : user_parameters) {
    const std::size_t offset = defaults.size();
    texts += formatted(
        "PrmText={0}\nText(0)=\"{1}\"\nText(1)=\"{2}\"\nEndPrmText\n"
        "ExtUserPrmData={0} \"{3}\"\nBitArea(0-1) {4} 0-1\nPrm_Text_Ref={0}\nEndExtUserPrmData\n\n",
        offset, each.zero, each.one, each.name, each.usual);
    references += formatted("Ext_User_Prm_Data_Ref({0})={0}\n", offset);
    defaults.push_back(low_byte(each.usual));
  }
  return formatted("{}Max_User_Prm_Data_Len={}\nExt_User_Prm_Data_Const(0)={}\n{}", texts,
                   profibus::most_data_bytes - profibus::standard_parameter_bytes, gsd_bytes(defaults), references);
}

std::string gsd_modules(const rack::Rack& rack, const std::vector<std::string>& names, adapter::IdentifierForm form) {
  const bool all_fit =
      profibus::standard_parameter_bytes + profibus::user_parameter_bytes(rack) <= profibus::most_data_bytes;
  std::string text;
  for (std::size_t slot = 0; slot < names.size(); ++slot) {
    if (&*std::ranges::find(names, names[slot]) != &names[slot]) continue;
    const rack::Module& module = rack.module(slot);
    text += formatted("\nModule=\"{}\" {}\n{}\n", names[slot], gsd_bytes(profibus::identifier_of(module.spec(), form)),
                      slot + 1);
    if (!module.parameters().empty() && (all_fit || !module.spec().has_optional_parameters)) {
      text += formatted("Ext_Module_Prm_Data_Len={}\nExt_User_Prm_Data_Const(0)={}\n", module.parameters().size(),
                        gsd_bytes(module.parameters()));
    }
    text += "EndModule\n";
  }
  return text;
}

}  // namespace

std::string gsd_of(const station::Station& station, adapter::IdentifierForm form) {
  profibus::check_rack_fits(station.rack());
  const adapter::AdapterSpec& profile = station.firmware().profile();
  const bool lists_adapter = form == adapter::IdentifierForm::vendor;
  if (const std::size_t size = profibus::configuration_of(station.rack(), form).size();
      size > profibus::most_data_bytes)
    fail("the rack has {} bytes of identifiers, but PROFIBUS DP carries {}; use --identifiers plain", size,
         profibus::most_data_bytes);
  const station::Nameplate own = station.nameplate();
  const std::vector<std::string> names = gsd_module_names(station.rack());
  std::string text =
      "; Made by crevisim for one rack. This is not the vendor's file.\n"
      "; The ident number must be the simulator's; see docs/devices/profibus.md.\n"
      "; Plug the modules in this order:\n";
  if (lists_adapter) text += formatted(";   slot 0: {:.32}\n", profile.model);
  for (std::size_t slot = 0; slot < names.size(); ++slot) text += formatted(";   slot {}: {}\n", slot + 1, names[slot]);
  text +=
      formatted(R"(#Profibus_DP
GSD_Revision=3
Vendor_Name="Crevis"
Model_Name="{model:.32}"
Revision="{major}.{minor:02}"
Ident_Number=0x{ident:04X}
Protocol_Ident=0
Station_Type=0
FMS_supp=0
Hardware_Release="crevisim"
Software_Release="{major}.{minor:02}"
Slave_Family=3

Auto_Baud_supp=1
Freeze_Mode_supp=1
Sync_Mode_supp=1
Set_Slave_Add_supp=0
Fail_Safe=1
Min_Slave_Intervall=10
Max_Diag_Data_Len={diagnosis}
DPV1_Slave=1
C1_Read_Write_supp=1
C1_Max_Data_Len={record}
C1_Response_Timeout=100
WD_Base_1ms_supp=1

Modular_Station=1
Modul_Offset={first_slot}
Max_Module={slots}
Max_Input_Len={bytes}
Max_Output_Len={bytes}
Max_Data_Len={both}

)",
                fmt::arg("model", profile.model), fmt::arg("major", own.major), fmt::arg("minor", own.minor),
                fmt::arg("ident", station.settings().ident_number), fmt::arg("diagnosis", profibus::longest_diagnosis),
                fmt::arg("record", profibus::longest_record), fmt::arg("first_slot", lists_adapter ? 0 : 1),
                fmt::arg("slots", profile.max_slots + (lists_adapter ? 1 : 0)),
                fmt::arg("bytes", profibus::most_data_bytes), fmt::arg("both", 2 * profibus::most_data_bytes));
  for (const auto& [rate, bit_times] : gsd_rates) text += formatted("{0}_supp=1\nMaxTsdr_{0}={1}\n", rate, bit_times);
  text += '\n' + gsd_parameters();
  if (lists_adapter) {
    text += formatted("\nModule=\"{:.32}\" 0x{:02X}\n{}\nEndModule\n", profile.model, profibus::adapter_identifier,
                      names.size() + 1);
  }
  return text + gsd_modules(station.rack(), names, form);
}

}  // namespace crevisim::datasheet
