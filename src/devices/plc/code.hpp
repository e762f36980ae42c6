#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/core/time.hpp"
#include "devices/plc/value.hpp"

namespace crevisim::plc {

/// The address of a Cell. With its lowest bit set, it counts from the running instance.
using Operand = std::uint32_t;

/// Holds the running instance's address.
inline constexpr Operand frame_cell = 0;
inline constexpr Operand zero_cell = 8;

// clang-format off
enum class Op : std::uint8_t {
  // to = a OP b, cut to the instruction's kind
  wrap, add, subtract, multiply, bit_and, bit_or, bit_xor,
  divide, modulo, shift_left, shift_right, rotate_left,
  real_add, real_subtract, real_multiply, real_divide, real_power,
  min, max, real_min, real_max,
  equal, unequal, less, at_most, unsigned_less, unsigned_at_most, real_equal, real_unequal, real_less, real_at_most,
  move, signed_to_real, unsigned_to_real, round, truncate,
  math,    ///< to = math_functions[b](a)
  native,  ///< to = natives[b]()
  clock,
  load,    ///< to = what the reference a, plus the number b, refers to
  load_bit,  ///< to = the bit that the instruction's form names, at the fixed address b
  load_word,  ///< to = the two bytes at the fixed address b
  index,   ///< to = the address of element a of dimensions[b]
  // These have no result.
  store,   ///< The other way from load
  store_bit,
  store_word,
  copy,    ///< b bytes, from the address in a to the one in `to`
  require_reference,
  // The bit that the instruction's form names, at the fixed address `to`, = a OP b
  min_to_bit, max_to_bit, equal_to_bit, unequal_to_bit,
  // `to` is where they go, or the routine.
  jump_by,  ///< By a and jump_tables[b], or else to `to`
  jump, loop, jump_if, jump_unless,
  jump_unless_equal, jump_unless_unequal, jump_unless_less, jump_unless_at_most,
  call,    ///< On the instance at the address in a, plus the number b
  leave,
};
// clang-format on

struct Instruction {
  Op op = Op::leave;
  Kind kind = Kind::int64;
  std::uint8_t form = packed;
  Operand to = 0;
  Operand a = zero_cell;
  Operand b = zero_cell;
};

struct Dimension {
  Cell low = 0;
  Cell high = 0;
  std::uint32_t stride = 0;
  Operand base = zero_cell;
};

/// Of a CASE, for the values from `low` on.
struct JumpTable {
  Cell low = 0;
  std::vector<std::uint32_t> distances;
};

struct Argument {
  Operand operand = zero_cell;
  Kind kind = Kind::int64;
  std::uint32_t capacity = 0;  ///< Of a string, in bytes and without its terminator.
};

/// An argument while the program runs. A string's cell holds its address.
struct Actual {
  Cell cell = 0;
  Kind kind = Kind::int64;
  std::uint32_t capacity = 0;
  std::uint8_t* memory = nullptr;
};

/// The first stands for the result: its kind, and for a string the place to put it.
using Actuals = std::array<Actual, 5>;
using Native = Cell (*)(const Actuals& actuals);

struct NativeCall {
  Native function = nullptr;
  std::vector<Argument> arguments;
};

struct Routine {
  std::uint32_t first = 0;
  std::uint32_t size = 0;
  bool has_frame = false;  ///< It serves several instances. Otherwise all its operands are plain addresses.
};

struct Code {
  static constexpr std::size_t deepest_call = 64;
  /// In one scan. A step is an instruction, or eight bytes that are copied.
  static constexpr std::int64_t most_steps = 20'000'000;

  std::vector<Instruction> instructions = std::vector<Instruction>(1);  ///< The first never runs.
  std::vector<Routine> routines;
  std::vector<Dimension> dimensions;
  std::vector<NativeCall> natives;
  std::vector<JumpTable> jump_tables;
};

struct Trap {
  enum class Cause : std::uint8_t { division_by_zero, index, no_reference, endless };

  Cause cause = Cause::endless;
  Cell index = 0;
  std::vector<std::uint32_t> way;  ///< The instruction, and then the calls that led to it.
};

/// What a scan is given, and what it leaves.
struct Run {
  Duration clock{};
  bool read_the_clock = false;
  std::int64_t steps_left = Code::most_steps;
  std::optional<Trap> trap;
};

/// Runs from `first` until the routine leaves, or traps. That routine has no frame.
void execute(const Code& code, std::uint32_t first, std::uint8_t* memory, Run& run);

}  // namespace crevisim::plc
