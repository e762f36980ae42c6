#pragma once

#include <vector>

#include "devices/plc/source.hpp"
#include "devices/plc/value.hpp"

/// Compiles Structured Text: lexer, parser, and one pass that checks types and makes code for devices/plc.
namespace crevisim::st {

using plc::Cell;
using plc::Kind;
using plc::Position;

/// A number without a type takes the one of its surroundings. A pattern, such as 16#FFFF, may also fill a signed one.
enum class Typing : std::uint8_t { fixed, open, pattern };

struct Literal {
  Kind kind = Kind::int64;
  Cell value = 0;
  Typing typing = Typing::fixed;
};

struct Token {
  enum class Is : std::uint8_t { name, symbol, literal, address, end };

  Is is = Is::end;
  Position at;
  std::uint32_t size = 0;
  std::string word;  ///< In capitals, to compare with keywords and symbols. Empty for what can be neither.
  std::string text;  ///< A name as it is written, or a string's bytes.
  Literal literal;
};

/// Throws the Error for a mistake at that place, with the line itself.
[[noreturn]] void refuse_at(std::span<const plc::Source> sources, Position at, std::string_view why);

std::string upper(std::string_view text);
/// The last is an `end`. Throws Error.
std::vector<Token> tokens_of(std::span<const plc::Source> sources, std::uint32_t file);

}  // namespace crevisim::st
