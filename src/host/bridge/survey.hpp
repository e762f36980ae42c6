#pragma once

#include <optional>

#include "devices/device/description.hpp"
#include "files/profile/catalogue.hpp"
#include "host/bridge/notebook.hpp"

namespace crevisim::bridge {

struct SurveyedSlot {
  rack::ModulePtr module;
  bool in_catalogue = true;  ///< If not, `module` is made from the slot's registers.
  Bytes parameters;
};

struct Survey {
  std::string product_name;
  profile::AdapterPtr adapter;                     ///< Null if it is none that we know.
  std::optional<std::vector<SurveyedSlot>> slots;  ///< Nothing if it has no slot registers.
  /// Members of its rack file beside the adapter and the modules, as JSON.
  std::vector<std::pair<std::string, std::string>> keys;
};

/// With `thorough`, the sizes of known modules are checked too, and the identity is read. `known` gives the
/// adapter and the modules where the notebook cannot.
Survey survey(Notebook& notebook, const profile::Catalogue& catalogue, bool thorough,
              const Description* known = nullptr);

/// The survey has slots. An unknown adapter is written as the nearest known one.
std::string rack_file_of(const Survey& survey);

}  // namespace crevisim::bridge
