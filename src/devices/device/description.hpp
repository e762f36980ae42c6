#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/core/bytes.hpp"
#include "base/core/time.hpp"

namespace crevisim {

/// A device as it stands, for people: the start-up banner, the API and the panel.
struct Description {
  /// The kind of a port that does nothing.
  static constexpr std::string_view unused = "unused";

  struct Fact {
    std::string key;
    std::string value;
  };

  struct Trouble {
    std::string what;
    std::string remedy;
  };

  struct Slot {
    std::string model;
    std::string kind;
    std::string description;
    std::string evidence;
    bool present = true;
    Bytes parameters;
    std::optional<std::size_t> port;  ///< Its number, if it is a port and no slot.
  };

  struct Image {
    std::string name;
    std::uint16_t first_register = 0;
    Words words;
  };

  struct Watchdog {
    Duration time{};  ///< Zero when it is off.
    Duration left{};
    bool tripped = false;
    unsigned trips = 0;
  };

  std::string model;
  std::string description;
  std::string state;   ///< "running", "off", ...
  std::string bridge;  ///< Who answers, if hardware may.
  std::string master;  ///< How its native bus stands, while that is served.
  bool has_ethernet = true;
  std::vector<Fact> facts;
  std::vector<Trouble> troubles;
  std::vector<Slot> slots;
  std::vector<Image> images;
  std::optional<Watchdog> watchdog;
  std::vector<std::string> display;  ///< Its lines, if it has one.

  /// Of the slots that hold something.
  [[nodiscard]] std::vector<std::string> models() const {
    std::vector<std::string> all;
    for (const Slot& slot : slots) {
      if (slot.kind != unused) all.push_back(slot.model);
    }
    return all;
  }
};

/// Those that every device has by its switches.
inline std::vector<Description::Trouble> troubles_of_supplies(bool power, bool field_power, bool cable) {
  std::vector<Description::Trouble> troubles;
  if (!power) troubles.push_back({"The power is off", "Switch Power on."});
  if (!cable) troubles.push_back({"The cable is pulled", "Plug it in at Link."});
  if (!field_power)
    troubles.push_back({"The field power is off", "Switch Field power on. Until then, inputs and outputs are dead."});
  return troubles;
}

}  // namespace crevisim
