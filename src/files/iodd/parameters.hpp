#pragma once

#include "files/iodd/menus.hpp"
#include "files/iodd/types.hpp"

namespace crevisim::iodd {

/// An IODD's variables, as the parameters and commands of a profile.
class Parameters {
 public:
  /// One that is a whole number, and so can stand in a condition.
  struct Number {
    std::string name;
    double initial = 0;
  };

  Parameters(Document& document, const Menus& menus);

  /// The default of a standard variable such as V_VendorName, or else empty.
  [[nodiscard]] std::string standard_text(std::string_view id) const;
  /// The one that a Condition element is about. Null if there is none such.
  [[nodiscard]] const Number* in(Node condition) const;
  [[nodiscard]] bool holds_at_first(Node condition) const;
  void add_to(Members& device) const;

 private:
  struct Variable {
    std::string id;
    std::string name;
    std::int64_t index = 0;
    std::string access;
    Node node;
  };
  struct Entry {
    VariableKey key;
    std::string name;
    Members members;
  };

  void add_standard(Node reference);
  void add_commands(Node reference);
  void add_own(Node node, std::optional<std::int64_t> index);
  void add_variable(const Variable& variable, const Shape& shape);
  void add_item(const Variable& variable, const Shape& shape, const Item& item, pugi::xml_attribute initial);
  /// These two add the type, the range and the default.
  double describe_number(const Item& item, pugi::xml_attribute initial, Entry& entry);
  void describe_string(const Item& item, pugi::xml_attribute initial, Entry& entry);

  Document* document_;
  NameGiver names_;
  std::set<std::int64_t> indices_;
  std::vector<Entry> entries_;
  std::size_t stored_bytes_ = 0;
  std::map<VariableKey, Number> numbers_;
  std::map<std::string, std::string, std::less<>> standard_texts_;
  std::set<std::int64_t> commands_;
};

}  // namespace crevisim::iodd
