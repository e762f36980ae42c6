#pragma once

#include "base/core/format.hpp"
#include "files/st/types.hpp"

namespace crevisim::st {

using plc::Op;

/// What an expression has worked out.
struct Value {
  const Type* type = nullptr;        ///< Null if a call has no result.
  Operand operand = plc::zero_cell;  ///< For all but scalars, the cell holds an address.
  std::optional<Cell> constant;
  Typing typing = Typing::fixed;
  /// As in CODESYS, a sum of small integers has 32 bits until it is stored or converted.
  bool may_overflow = false;

  [[nodiscard]] Kind kind() const { return type->kind; }
  [[nodiscard]] bool is_open() const { return typing != Typing::fixed; }
};

/// A variable, or a part of one.
struct Place {
  const Type* type = nullptr;
  Operand base = plc::zero_cell;  ///< Holds an address or a reference, to which the next two are added.
  std::uint32_t offset = 0;
  std::uint8_t form = plc::packed;
  std::optional<unsigned> bit;  ///< Of `word`.
  const Type* word = nullptr;
  const std::uint8_t* initial = nullptr;  ///< Null if the place is only known while the program runs.
  const Variable* root = nullptr;
  bool is_constant = false;
  std::string why_read_only;
};

/// One label of a CASE.
struct Branch {
  Cell low = 0;
  std::uint32_t first = 0;  ///< Its first instruction.
};
/// By the labels' highest values.
using Branches = std::map<Cell, Branch>;

/// The lower half of the compiler: a program's memory and instructions, with no knowledge of the language.
class Emitter : Pinned {
 public:
  static constexpr std::uint32_t most_memory = 16 << 20;
  static constexpr std::size_t most_instructions = 2'000'000;

 protected:
  template <class... Args>
  [[noreturn]] void refuse(Position at, fmt::format_string<Args...> format, Args&&... args) const {
    refuse_at(program_.sources, at, formatted(format, std::forward<Args>(args)...));
  }
  [[nodiscard]] std::string place_of(Position at) const { return plc::place_of(program_.sources, at); }

  // Memory
  std::uint32_t allocate(std::size_t size);
  std::uint32_t stash(ByteView bytes);
  Operand constant(Cell value);
  Value constant(const Type& type, Cell value) { return {&type, constant(value), value}; }
  /// It is free again after the statement.
  std::uint32_t scratch(std::uint32_t size = 8);

  // Instructions
  std::size_t emit(const plc::Instruction& instruction);
  /// The result is in a scratch cell, and may be used once.
  Operand compute(Op op, Kind kind, Operand a, Operand b = plc::zero_cell);
  Operand call_native(plc::Native function, std::vector<plc::Argument> arguments);
  void move(Operand to, Operand from);
  /// Makes the last instruction cut its result to `kind`, if that is the same as cutting it afterwards.
  bool narrow_result(Operand result, Kind kind);
  std::size_t jump() { return emit({Op::jump}); }
  std::size_t jump_unless(Operand condition);
  /// A place to jump to.
  std::uint32_t label();
  void land(std::size_t jump) { program_.code.instructions[jump].to = label(); }
  void land(const std::vector<std::size_t>& jumps);
  /// If the labels of a finished CASE lie close together, one jump takes the place of its first test.
  void jump_by_table(std::uint32_t first_test, Operand selector, const Branches& branches, std::uint32_t other);
  /// In a finished routine, a jump to a jump goes straight on.
  void shorten_jumps(std::uint32_t first);
  /// Puts a copy of a short, finished routine in the place of its call, which is faster. False if it cannot be copied.
  bool copy_routine(std::uint32_t routine, std::uint32_t instance);

  // Places
  Operand address_of(const Place& place);
  Operand reference_to(const Place& place);
  Operand load(const Place& place);
  /// `value` is of the place's type.
  void store(const Place& place, const Value& value);

  /// Runs the instructions from `first` on, which read nothing but constants, and puts a constant in their place.
  Value fold(std::size_t first, Value value);

  struct Scratch {
    std::uint32_t address = 0;
    std::uint32_t size = 0;
  };

  plc::Program program_;
  Position at_;  ///< What the next instruction comes from.
  /// Each routine has its own, since none can be running twice.
  std::vector<Scratch> scratches_;
  std::size_t scratches_in_use_ = 0;

 private:
  plc::Instruction* maker_of(Operand result);

  std::map<Cell, Operand> constants_{{0, plc::zero_cell}};
  bool last_is_computed_ = false;
  std::size_t copied_instructions_ = 0;  ///< They do not count against the limit.
};

}  // namespace crevisim::st
