#pragma once

#include <optional>

#include "files/st/lexer.hpp"

namespace crevisim::st {

/// What a Node is, with its text and its parts.
enum class Syntax : std::uint8_t {
  none,
  literal,
  name,
  address,
  typed,      ///< text#part
  member,     ///< part.text
  bit,        ///< part.part
  index,      ///< The array, and its indices.
  operation,  ///< One part or two.
  call,       ///< What is called, and inputs and outputs.
  input,      ///< [text :=] part
  output,     ///< text => part, and a second part if NOT stands before it.

  list,        ///< Statements, a branch's labels, or an array's initial values.
  repetition,  ///< count([value])
  fields,      ///< Inputs that give a structure's initial values.
  range,

  text_type,    ///< With its length.
  array_type,   ///< The element's type, and ranges.
  subrange,     ///< text(range)
  enumeration,  ///< Inputs, perhaps without a part. The text is its base type.

  assignment,   ///< The targets, and then the value. The text is ":=", "S" or "R".
  if_chain,     ///< Conditions and lists by turns, and perhaps one more list.
  case_of,      ///< The selector, and then likewise with labels.
  for_loop,     ///< Variable, start, end, step and list.
  while_loop,   ///< Condition and list.
  repeat_loop,  ///< List and condition.
  jump,         ///< EXIT, CONTINUE or RETURN
};

// clang-format off
enum class Operator : std::uint8_t {
  add, subtract, multiply, divide, modulo, power, bit_and, bit_or, bit_xor, and_then, or_else,
  equal, unequal, less, at_most, greater, at_least, negate, invert,
};
inline constexpr auto operator_names = std::to_array<std::string_view>({
  "+", "-", "*", "/", "MOD", "**", "AND", "OR", "XOR", "AND_THEN", "OR_ELSE",
  "=", "<>", "<", "<=", ">", ">=", "-", "NOT",
});
// clang-format on

struct Node {
  Syntax is = Syntax::none;
  Position at;
  std::string text;
  std::vector<Node> parts;
  Literal literal;
  Operator op = Operator::add;
  std::uint16_t height = 0;

  explicit operator bool() const { return is != Syntax::none; }
};

// clang-format off
enum class Section : std::uint8_t { local, input, output, in_out, temporary, shared, external, global, configured, access };
inline constexpr auto section_names = std::to_array<std::string_view>({
  "VAR", "VAR_INPUT", "VAR_OUTPUT", "VAR_IN_OUT", "VAR_TEMP", "VAR_STAT", "VAR_EXTERNAL", "VAR_GLOBAL", "VAR_CONFIG",
  "VAR_ACCESS",
});
// clang-format on

struct Qualities {
  Section section = Section::local;
  bool constant = false;
  std::optional<bool> retain;  ///< False for NON_RETAIN.
  std::optional<bool> edge;    ///< True for R_EDGE.
};

struct Declaration {
  std::vector<Node> names;
  Qualities qualities;
  Node address;
  Node type;
  Node initial;
};

struct TypeSyntax {
  Node name;
  Node type;  ///< None for a structure.
  std::vector<Declaration> fields;
  Node initial;
};

enum class PouKind : std::uint8_t { program, block, function };
inline constexpr auto pou_kind_names = std::to_array<std::string_view>({"PROGRAM", "FUNCTION_BLOCK", "FUNCTION"});

struct PouSyntax {
  PouKind kind = PouKind::program;
  Node name;
  Node result;
  std::vector<Declaration> declarations;
  Node body;
};

struct InstanceSyntax {
  Node call;  ///< Of the instance, with its connections.
  Node task;
  Node type;
  std::optional<bool> retain;
};

/// All files of one program.
struct Unit {
  std::vector<TypeSyntax> types;
  std::vector<PouSyntax> pous;
  std::vector<Declaration> globals;
  std::vector<Declaration> configured;
  Node configuration;       ///< Its name, with the resources' names as parts.
  std::vector<Node> tasks;  ///< As calls.
  std::vector<InstanceSyntax> instances;
  bool mentions_enable = false;  ///< EN or ENO
};

/// Throws an Error for the first mistake.
Unit parse(std::span<const plc::Source> sources);

}  // namespace crevisim::st
