#pragma once

#include <map>
#include <optional>

#include "base/core/error.hpp"
#include "base/core/pinned.hpp"
#include "files/import/xml.hpp"
#include "files/iodd/members.hpp"

namespace crevisim::iodd {

using importer::child_of;
using importer::children_of;
using importer::is_called;
using Node = pugi::xml_node;

/// An IODD's XML, with its texts and its named types, and the warnings so far.
class Document : Pinned {
 public:
  static constexpr std::size_t most_bytes = std::size_t{16} << 20;
  static constexpr std::ptrdiff_t most_elements = 200'000;

  /// Throws an Error if it is no IODD.
  explicit Document(std::string_view xml);

  [[nodiscard]] Node root() const { return xml_.document_element(); }
  [[nodiscard]] Node function() const { return child_of(child_of(root(), "ProfileBody"), "DeviceFunction"); }
  [[nodiscard]] bool is_version_1_1() const { return is_version_1_1_; }
  /// What a child such as Name refers to, in the primary language. Empty if there is none.
  [[nodiscard]] std::string text_of(Node owner, std::string_view child) const;
  /// The type that a variable, an item or an array holds or refers to. Empty if there is none.
  [[nodiscard]] Node type_of(Node owner) const;
  /// Types may be used many times over, so the work that they cause has a limit. Throws an Error beyond it.
  void spend(std::size_t steps);

  /// Warnings about the same `what` become one, which lists its subjects.
  void warn(const std::string& what, const std::string& subject);
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  pugi::xml_document xml_;
  bool is_version_1_1_ = true;
  std::map<std::string_view, std::string_view> texts_;
  std::map<std::string_view, Node> types_;
  std::map<std::string, std::set<std::string>> warnings_;
  std::size_t spent_ = 0;
};

/// Nothing if it is absent or no number. "true" is 1, and "INF" the largest float.
std::optional<double> number_in(Node node, const char* attribute);
std::optional<double> number_of(std::string_view text);

}  // namespace crevisim::iodd
