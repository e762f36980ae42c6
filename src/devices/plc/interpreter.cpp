#include <algorithm>
#include <cmath>

#include "devices/plc/code.hpp"
#include "devices/plc/natives.hpp"

namespace crevisim::plc {
namespace {

using Bits = std::uint64_t;

Cell quotient(Cell dividend, Cell divisor, Kind kind) {
  if (is_long_unsigned(kind)) return static_cast<Cell>(static_cast<Bits>(dividend) / static_cast<Bits>(divisor));
  return wrap(divisor == -1 ? -static_cast<Bits>(dividend) : static_cast<Bits>(dividend / divisor), kind);
}

Cell rest_of(Cell dividend, Cell divisor, Kind kind) {
  if (divisor == 0) return 0;
  if (is_long_unsigned(kind)) return static_cast<Cell>(static_cast<Bits>(dividend) % static_cast<Bits>(divisor));
  return divisor == -1 ? 0 : wrap(dividend % divisor, kind);
}

Cell shifted_left(Bits bits, Bits count, Kind kind) { return count < 64 ? wrap(bits << count, kind) : 0; }

Cell shifted_right(Cell number, Bits count, Kind kind) {
  if (is_signed(kind)) return number >> std::min<Bits>(count, 63);
  return count < 64 ? static_cast<Cell>(static_cast<Bits>(number) >> count) : 0;
}

Cell rotated_left(Bits bits, Bits count, Kind kind) {
  const Bits width = Bits{8} * size_of(kind);
  bits &= widths[static_cast<std::size_t>(kind)].mask;
  return wrap(bits << (count % width) | bits >> ((width - count % width) % width), kind);
}

Cell integer_of(double whole_number, Kind kind) {
  if (whole_number >= 0x1p63) return wrap(whole_number < 0x1p64 ? static_cast<Bits>(whole_number) : UINT64_MAX, kind);
  return wrap(std::isnan(whole_number) ? 0 : static_cast<Cell>(std::max(whole_number, -0x1p63)), kind);
}

/// Halves go away from 0. The usual sizes need no call of std::round.
Cell nearest_integer(double number, Kind kind) {
  constexpr double nearly_half = 0.49999999999999994;
  if (std::abs(number) < 0x1p51) return wrap(static_cast<Cell>(number + std::copysign(nearly_half, number)), kind);
  return integer_of(std::round(number), kind);
}

Cell truth(bool holds) { return holds ? 1 : 0; }

[[gnu::cold, gnu::noinline]] void add_to_way(Trap& trap, const Code& code, const Instruction& at) {
  trap.way.push_back(static_cast<std::uint32_t>(&at - code.instructions.data()));
}

[[gnu::cold, gnu::noinline]] void stop(Run& run, Trap::Cause cause, const Code& code, const Instruction& at,
                                       Cell index = 0) {
  add_to_way(run.trap.emplace(Trap{cause, index}), code, at);
}

[[gnu::noinline]] Cell call_native(const NativeCall& call, std::uint8_t* memory, std::uint32_t frame, Run& run) {
  Actuals actuals;
  for (std::size_t index = 0; index < call.arguments.size(); ++index) {
    const auto [operand, kind, capacity] = call.arguments[index];
    actuals[index] = {peek<Cell>(memory + (operand & ~1U) + (operand & 1) * frame), kind, capacity, memory};
    run.steps_left -= 4 + capacity / 8;
  }
  return call.function(actuals);
}

// Each case is also a label. With GCC and Clang, an instruction then jumps straight to the next one's case, which is
// much faster than going through the switch.
#ifdef __GNUC__
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic"
#endif
#define CASE(name) \
  case Op::name: name

template <bool HasFrame>
// NOLINTNEXTLINE(readability-function-cognitive-complexity): one flat case for each instruction
void interpret(const Code& code, std::uint32_t first, std::uint8_t* memory, std::uint32_t frame, Run& run) {
  const Instruction* const start = code.instructions.data();
  // By an operand's lowest bit, which the second one takes off again.
  const std::array<std::uint8_t*, 2> bases{memory, HasFrame ? memory + frame - 1 : memory};
  const auto at = [&](Operand operand) { return (HasFrame ? bases[operand & 1] : memory) + operand; };
  const auto get = [&](Operand operand) { return peek<Cell>(at(operand)); };
  const auto bits = [&](Operand operand) { return peek<Bits>(at(operand)); };
  const auto real = [&](Operand operand) { return peek<double>(at(operand)); };
  const auto enter = [&] {
    if (HasFrame) poke<Cell>(memory + frame_cell, frame);
  };

  enter();
  for (const Instruction* present = start + first;; ++present) {
    const Instruction& step = *present;
    const auto go_to = [&](std::uint32_t next) { present = start + next - 1; };
    const auto put = [&](Cell result) { poke(at(step.to), result); };
    const auto put_bit = [&](Cell result) { store_bit(memory + step.to, step.form - first_bit, result); };
    const auto jump_unless = [&](bool holds) {
      if (!holds) go_to(step.to);
    };
    // clang-format off
#ifdef __GNUC__
    static constexpr std::array cases{  // In the order of Op.
        &&wrap, &&add, &&subtract, &&multiply, &&bit_and, &&bit_or, &&bit_xor, &&divide, &&modulo, &&shift_left,
        &&shift_right, &&rotate_left, &&real_add, &&real_subtract, &&real_multiply, &&real_divide, &&real_power, &&min,
        &&max, &&real_min, &&real_max, &&equal, &&unequal, &&less, &&at_most, &&unsigned_less, &&unsigned_at_most,
        &&real_equal, &&real_unequal, &&real_less, &&real_at_most, &&move, &&signed_to_real, &&unsigned_to_real,
        &&round, &&truncate, &&math, &&native, &&clock, &&load, &&load_bit, &&load_word, &&index, &&store, &&store_bit,
        &&store_word, &&copy, &&require_reference, &&min_to_bit, &&max_to_bit, &&equal_to_bit, &&unequal_to_bit,
        &&jump_by, &&jump, &&loop, &&jump_if, &&jump_unless, &&jump_unless_equal,
        &&jump_unless_unequal, &&jump_unless_less, &&jump_unless_at_most, &&call, &&leave};
    static_assert(cases.size() == static_cast<std::size_t>(Op::leave) + 1);
    goto *cases[static_cast<std::size_t>(step.op)];
#endif
    switch (step.op) {
      CASE(wrap): put(wrap(bits(step.a), step.kind)); break;
      CASE(add): put(wrap(bits(step.a) + bits(step.b), step.kind)); break;
      CASE(subtract): put(wrap(bits(step.a) - bits(step.b), step.kind)); break;
      CASE(multiply): put(wrap(bits(step.a) * bits(step.b), step.kind)); break;
      CASE(bit_and): put(wrap(bits(step.a) & bits(step.b), step.kind)); break;
      CASE(bit_or): put(wrap(bits(step.a) | bits(step.b), step.kind)); break;
      CASE(bit_xor): put(wrap(bits(step.a) ^ bits(step.b), step.kind)); break;
      CASE(divide):
        if (get(step.b) == 0) return stop(run, Trap::Cause::division_by_zero, code, step);
        put(quotient(get(step.a), get(step.b), step.kind));
        break;
      CASE(modulo): put(rest_of(get(step.a), get(step.b), step.kind)); break;
      CASE(shift_left): put(shifted_left(bits(step.a), bits(step.b), step.kind)); break;
      CASE(shift_right): put(shifted_right(get(step.a), bits(step.b), step.kind)); break;
      CASE(rotate_left): put(rotated_left(bits(step.a), bits(step.b), step.kind)); break;
      CASE(real_add): put(cell_of(real(step.a) + real(step.b), step.kind)); break;
      CASE(real_subtract): put(cell_of(real(step.a) - real(step.b), step.kind)); break;
      CASE(real_multiply): put(cell_of(real(step.a) * real(step.b), step.kind)); break;
      CASE(real_divide):
        if (real(step.b) == 0) return stop(run, Trap::Cause::division_by_zero, code, step);
        put(cell_of(real(step.a) / real(step.b), step.kind));
        break;
      CASE(real_power): put(cell_of(std::pow(real(step.a), real(step.b)), step.kind)); break;
      CASE(min): put(std::min(get(step.a), get(step.b))); break;
      CASE(max): put(std::max(get(step.a), get(step.b))); break;
      CASE(real_min): put(cell_of(std::min(real(step.a), real(step.b)), Kind::lreal)); break;
      CASE(real_max): put(cell_of(std::max(real(step.a), real(step.b)), Kind::lreal)); break;
      CASE(equal): put(truth(get(step.a) == get(step.b))); break;
      CASE(unequal): put(truth(get(step.a) != get(step.b))); break;
      CASE(less): put(truth(get(step.a) < get(step.b))); break;
      CASE(at_most): put(truth(get(step.a) <= get(step.b))); break;
      CASE(unsigned_less): put(truth(bits(step.a) < bits(step.b))); break;
      CASE(unsigned_at_most): put(truth(bits(step.a) <= bits(step.b))); break;
      CASE(real_equal): put(truth(real(step.a) == real(step.b))); break;
      CASE(real_unequal): put(truth(real(step.a) != real(step.b))); break;
      CASE(real_less): put(truth(real(step.a) < real(step.b))); break;
      CASE(real_at_most): put(truth(real(step.a) <= real(step.b))); break;
      CASE(move): put(get(step.a)); break;
      CASE(signed_to_real): put(cell_of(static_cast<double>(get(step.a)), step.kind)); break;
      CASE(unsigned_to_real): put(cell_of(static_cast<double>(bits(step.a)), step.kind)); break;
      CASE(round): put(nearest_integer(real(step.a), step.kind)); break;
      CASE(truncate): put(integer_of(std::trunc(real(step.a)), step.kind)); break;
      CASE(math): put(cell_of(math_functions[step.b].function(real(step.a)), step.kind)); break;
      CASE(native):
        put(call_native(code.natives[step.b], memory, frame, run));
        if (run.steps_left < 0) return stop(run, Trap::Cause::endless, code, step);
        break;
      CASE(clock):
        run.read_the_clock = true;
        put(wrap(step.kind == Kind::ltime ? run.clock.count() : run.clock / 1ms, step.kind));
        break;
      CASE(load): put(load(memory, get(step.a) + reference_to(step.b, step.form), step.kind)); break;
      CASE(load_bit): put(memory[step.b] >> (step.form - first_bit) & 1); break;
      CASE(load_word): put(wrap(peek<std::uint16_t>(memory + step.b), step.kind)); break;
      CASE(index): {
        const Dimension& dimension = code.dimensions[step.b];
        const Cell index = get(step.a);
        if (index < dimension.low || index > dimension.high)
          return stop(run, Trap::Cause::index, code, step, index);
        put(get(dimension.base) + (index - dimension.low) * dimension.stride);
        break;
      }
      CASE(store): store(memory, get(step.a) + reference_to(step.b, step.form), step.kind, get(step.to)); break;
      CASE(store_bit): store_bit(memory + step.b, step.form - first_bit, get(step.to)); break;
      CASE(store_word): poke(memory + step.b, static_cast<std::uint16_t>(bits(step.to))); break;
      CASE(copy):
        run.steps_left -= step.b / 8;
        if (run.steps_left < 0) return stop(run, Trap::Cause::endless, code, step);
        std::memmove(memory + get(step.to), memory + get(step.a), step.b);
        break;
      CASE(require_reference):
        if (get(step.a) == 0) return stop(run, Trap::Cause::no_reference, code, step);
        break;
      CASE(min_to_bit): put_bit(std::min(get(step.a), get(step.b))); break;
      CASE(max_to_bit): put_bit(std::max(get(step.a), get(step.b))); break;
      CASE(equal_to_bit): put_bit(truth(get(step.a) == get(step.b))); break;
      CASE(unequal_to_bit): put_bit(truth(get(step.a) != get(step.b))); break;
      CASE(jump_by): {
        const JumpTable& table = code.jump_tables[step.b];
        const Bits entry = bits(step.a) - static_cast<Bits>(table.low);
        present = (entry < table.distances.size() ? present + table.distances[entry] : start + step.to) - 1;
        break;
      }
      CASE(jump): go_to(step.to); break;
      CASE(loop):
        run.steps_left -= present + 1 - (start + step.to);
        if (run.steps_left < 0) return stop(run, Trap::Cause::endless, code, step);
        go_to(step.to);
        break;
      CASE(jump_if): jump_unless(get(step.a) == 0); break;
      CASE(jump_unless): jump_unless(get(step.a) != 0); break;
      CASE(jump_unless_equal): jump_unless(get(step.a) == get(step.b)); break;
      CASE(jump_unless_unequal): jump_unless(get(step.a) != get(step.b)); break;
      CASE(jump_unless_less): jump_unless(get(step.a) < get(step.b)); break;
      CASE(jump_unless_at_most): jump_unless(get(step.a) <= get(step.b)); break;
      CASE(call): {
        const Routine& routine = code.routines[step.to];
        run.steps_left -= routine.size;
        if (run.steps_left < 0) return stop(run, Trap::Cause::endless, code, step);
        if (routine.has_frame) {
          interpret<true>(code, routine.first, memory, address_in(get(step.a)) + step.b, run);
        } else {
          interpret<false>(code, routine.first, memory, 0, run);
        }
        if (run.trap) return add_to_way(*run.trap, code, step);
        enter();
        break;
      }
      CASE(leave): return;
    }
    // clang-format on
  }
}

#undef CASE
#ifdef __GNUC__
#pragma GCC diagnostic pop
#endif

}  // namespace

[[gnu::noinline]] void execute(const Code& code, std::uint32_t first, std::uint8_t* memory, Run& run) {
  interpret<false>(code, first, memory, 0, run);
}

}  // namespace crevisim::plc
