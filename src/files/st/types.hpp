#pragma once

#include <deque>
#include <map>

#include "devices/plc/program.hpp"
#include "files/st/syntax.hpp"

namespace crevisim::st {

using plc::Labels;
using plc::Operand;

struct Pou;
struct Scope;

struct Bounds {
  Cell low = 0;
  Cell high = 0;

  [[nodiscard]] bool holds(Cell number) const { return number >= low && number <= high; }
  [[nodiscard]] Cell count() const { return high - low + 1; }
  bool operator==(const Bounds&) const = default;
};

struct Type {
  enum class Shape : std::uint8_t { scalar, text, array, structure, block };

  Shape shape = Shape::scalar;
  Kind kind = Kind::boolean;
  std::string name;
  std::uint32_t size = 1;
  std::uint32_t alignment = 1;
  Bytes initial;  ///< Empty for all zeros.
  std::shared_ptr<const Labels> labels;
  std::optional<Bounds> limits;

  const Type* element = nullptr;
  std::vector<Bounds> dimensions;
  const Scope* members = nullptr;
  Pou* pou = nullptr;
  std::size_t depth = 0;
  bool has_references = false;  ///< A copy of it would carry addresses along.
  bool has_kept = false;        ///< Something in it is retained, or has an address.

  [[nodiscard]] bool is_scalar() const { return shape == Shape::scalar; }
  [[nodiscard]] bool is_text() const { return shape == Shape::text; }
  [[nodiscard]] bool is(Kind wanted) const { return shape <= Shape::text && kind == wanted; }
  [[nodiscard]] bool is_integer() const { return is_scalar() && plc::is_integer(kind); }
  [[nodiscard]] bool is_real() const { return is_scalar() && plc::is_real(kind); }
  [[nodiscard]] bool is_number() const { return is_integer() || is_real(); }
  [[nodiscard]] bool is_temporal() const { return is_scalar() && plc::is_temporal(kind); }
  /// In bytes, without the terminator.
  [[nodiscard]] std::uint32_t capacity() const { return is_text() ? size - size_of(kind) : 0; }
  [[nodiscard]] std::optional<Cell> label(std::string_view wanted) const;
};

/// Declarations may stand in any order, so each is worked out when it is first needed.
enum class Progress : std::uint8_t { fresh, busy, done };

struct Variable {
  std::string name;
  Position at;
  Qualities qualities;
  const Declaration* declaration = nullptr;  ///< Null for one that the compiler has made.
  Pou* owner = nullptr;
  bool is_hidden = false;

  Progress progress = Progress::fresh;
  const Type* type = nullptr;
  Bytes initial;           ///< In its own form.
  bool is_member = false;  ///< Its offset counts from an instance or a structure.
  std::uint32_t offset = 0;
  std::uint8_t form = plc::packed;
  bool is_reference = false;
  bool is_located = false;
  bool is_assigned_on_entry = false;  ///< Its initial value need not be constant.
  std::optional<std::size_t> port;
  std::string why_read_only;
  /// For R_EDGE and F_EDGE: what the body sees, and the input as it last was.
  Variable* edge = nullptr;
  Variable* last = nullptr;

  [[nodiscard]] bool is_in(Section section) const { return qualities.section == section; }
  /// Of the cell or the bytes at its offset.
  [[nodiscard]] std::uint32_t size() const { return is_reference || form == plc::whole ? 8 : type->size; }
};

struct Scope {
  std::deque<Variable> variables;
  std::map<std::string, Variable*> by_name;  ///< In capitals.

  [[nodiscard]] Variable* find(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> names() const;
};

struct Pou {
  const PouSyntax* syntax = nullptr;
  std::uint32_t routine = 0;
  Scope scope;
  Progress progress = Progress::fresh;
  Type type;  ///< Of an instance.
  Variable* result = nullptr;
  const Variable* only_instance = nullptr;  ///< Of a program that has no other.
  std::vector<std::pair<Pou*, Position>> calls;
  std::optional<std::size_t> depth;  ///< Of its calls.
  bool is_called = false;

  [[nodiscard]] const std::string& name() const { return syntax->name.text; }
  [[nodiscard]] bool is_function() const { return syntax->kind == PouKind::function; }
  [[nodiscard]] bool is_standard() const { return syntax->name.at.file == 0; }
};

/// A string has 80 characters.
const Type& elementary(Kind kind);
/// Also for TIME_OF_DAY and DATE_AND_TIME.
std::optional<Kind> kind_named(std::string_view capitals);
Type text_type(Kind kind, std::uint32_t capacity);
/// Whether the bytes of one make sense as the other.
bool same_layout(const Type& left, const Type& right);
/// As far as a Cell holds them.
Bounds bounds_of(Kind kind);

}  // namespace crevisim::st
