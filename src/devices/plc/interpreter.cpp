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

Cell truth(bool holds) { return holds ? 1 : 0; }

struct Caller {
  const Instruction* call;
  std::uint32_t frame;
};

using Callers = std::array<Caller, Code::deepest_call>;

[[gnu::cold, gnu::noinline]] void stop(Run& run, Trap::Cause cause, const Code& code, const Instruction& at,
                                       const Callers& callers, std::size_t depth, Cell index = 0) {
  Trap& trap = run.trap.emplace(Trap{cause, index, {static_cast<std::uint32_t>(&at - code.instructions.data())}});
  while (depth > 0) trap.way.push_back(static_cast<std::uint32_t>(callers[--depth].call - code.instructions.data()));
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

}  // namespace

// NOLINTNEXTLINE(readability-function-cognitive-complexity): one flat case for each instruction
void execute(const Code& code, std::uint32_t first, std::uint8_t* memory, Run& run) {
  const Instruction* const start = code.instructions.data();
  Callers callers;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  std::size_t depth = 0;
  std::uint32_t frame = 0;
  // By an operand's lowest bit, which the second one takes off again.
  std::array<std::uint8_t*, 2> bases{memory, memory};
  const auto at = [&](Operand operand) { return bases[operand & 1] + operand; };
  const auto get = [&](Operand operand) { return peek<Cell>(at(operand)); };
  const auto bits = [&](Operand operand) { return peek<Bits>(at(operand)); };
  const auto real = [&](Operand operand) { return peek<double>(at(operand)); };
  const auto enter = [&](std::uint32_t instance) {
    poke<Cell>(memory + frame_cell, frame = instance);
    bases[1] = memory + frame - 1;
  };

  for (const Instruction* present = start + first;; ++present) {
    const Instruction& step = *present;
    const auto go_to = [&](std::uint32_t next) { present = start + next - 1; };
    const auto put = [&](Cell result) { poke(at(step.to), result); };
    const auto jump_unless = [&](bool holds) {
      if (!holds) go_to(step.to);
    };
    switch (step.op) {
      case Op::wrap: put(wrap(bits(step.a), step.kind)); break;
      case Op::add: put(wrap(bits(step.a) + bits(step.b), step.kind)); break;
      case Op::subtract: put(wrap(bits(step.a) - bits(step.b), step.kind)); break;
      case Op::multiply: put(wrap(bits(step.a) * bits(step.b), step.kind)); break;
      case Op::bit_and: put(wrap(bits(step.a) & bits(step.b), step.kind)); break;
      case Op::bit_or: put(wrap(bits(step.a) | bits(step.b), step.kind)); break;
      case Op::bit_xor: put(wrap(bits(step.a) ^ bits(step.b), step.kind)); break;
      case Op::divide:
        if (get(step.b) == 0) return stop(run, Trap::Cause::division_by_zero, code, step, callers, depth);
        put(quotient(get(step.a), get(step.b), step.kind));
        break;
      case Op::modulo: put(rest_of(get(step.a), get(step.b), step.kind)); break;
      case Op::shift_left: put(shifted_left(bits(step.a), bits(step.b), step.kind)); break;
      case Op::shift_right: put(shifted_right(get(step.a), bits(step.b), step.kind)); break;
      case Op::rotate_left: put(rotated_left(bits(step.a), bits(step.b), step.kind)); break;
      case Op::real_add: put(cell_of(real(step.a) + real(step.b), step.kind)); break;
      case Op::real_subtract: put(cell_of(real(step.a) - real(step.b), step.kind)); break;
      case Op::real_multiply: put(cell_of(real(step.a) * real(step.b), step.kind)); break;
      case Op::real_divide:
        if (real(step.b) == 0) return stop(run, Trap::Cause::division_by_zero, code, step, callers, depth);
        put(cell_of(real(step.a) / real(step.b), step.kind));
        break;
      case Op::real_power: put(cell_of(std::pow(real(step.a), real(step.b)), step.kind)); break;
      case Op::min: put(std::min(get(step.a), get(step.b))); break;
      case Op::max: put(std::max(get(step.a), get(step.b))); break;
      case Op::real_min: put(cell_of(std::min(real(step.a), real(step.b)), Kind::lreal)); break;
      case Op::real_max: put(cell_of(std::max(real(step.a), real(step.b)), Kind::lreal)); break;
      case Op::equal: put(truth(get(step.a) == get(step.b))); break;
      case Op::unequal: put(truth(get(step.a) != get(step.b))); break;
      case Op::less: put(truth(get(step.a) < get(step.b))); break;
      case Op::at_most: put(truth(get(step.a) <= get(step.b))); break;
      case Op::unsigned_less: put(truth(bits(step.a) < bits(step.b))); break;
      case Op::unsigned_at_most: put(truth(bits(step.a) <= bits(step.b))); break;
      case Op::real_equal: put(truth(real(step.a) == real(step.b))); break;
      case Op::real_unequal: put(truth(real(step.a) != real(step.b))); break;
      case Op::real_less: put(truth(real(step.a) < real(step.b))); break;
      case Op::real_at_most: put(truth(real(step.a) <= real(step.b))); break;
      case Op::move: put(get(step.a)); break;
      case Op::signed_to_real: put(cell_of(static_cast<double>(get(step.a)), step.kind)); break;
      case Op::unsigned_to_real: put(cell_of(static_cast<double>(bits(step.a)), step.kind)); break;
      case Op::round: put(integer_of(std::round(real(step.a)), step.kind)); break;
      case Op::truncate: put(integer_of(std::trunc(real(step.a)), step.kind)); break;
      case Op::math: put(cell_of(math_functions[step.b].function(real(step.a)), step.kind)); break;
      case Op::native:
        put(call_native(code.natives[step.b], memory, frame, run));
        if (run.steps_left < 0) return stop(run, Trap::Cause::endless, code, step, callers, depth);
        break;
      case Op::clock:
        run.read_the_clock = true;
        put(wrap(step.kind == Kind::ltime ? run.clock.count() : run.clock / 1ms, step.kind));
        break;
      case Op::load: put(load(memory, get(step.a) + reference_to(step.b, step.form), step.kind)); break;
      case Op::load_bit: put(memory[step.b] >> (step.form - first_bit) & 1); break;
      case Op::index: {
        const Dimension& dimension = code.dimensions[step.b];
        const Cell index = get(step.a);
        if (index < dimension.low || index > dimension.high)
          return stop(run, Trap::Cause::index, code, step, callers, depth, index);
        put(get(dimension.base) + (index - dimension.low) * dimension.stride);
        break;
      }
      case Op::store: store(memory, get(step.a) + reference_to(step.b, step.form), step.kind, get(step.to)); break;
      case Op::store_bit: store_bit(memory + step.b, step.form - first_bit, get(step.to)); break;
      case Op::copy:
        run.steps_left -= step.b / 8;
        if (run.steps_left < 0) return stop(run, Trap::Cause::endless, code, step, callers, depth);
        std::memmove(memory + get(step.to), memory + get(step.a), step.b);
        break;
      case Op::require_reference:
        if (get(step.a) == 0) return stop(run, Trap::Cause::no_reference, code, step, callers, depth);
        break;
      case Op::jump: go_to(step.to); break;
      case Op::loop:
        run.steps_left -= present + 1 - (start + step.to);
        if (run.steps_left < 0) return stop(run, Trap::Cause::endless, code, step, callers, depth);
        go_to(step.to);
        break;
      case Op::jump_if: jump_unless(get(step.a) == 0); break;
      case Op::jump_unless: jump_unless(get(step.a) != 0); break;
      case Op::jump_unless_equal: jump_unless(get(step.a) == get(step.b)); break;
      case Op::jump_unless_unequal: jump_unless(get(step.a) != get(step.b)); break;
      case Op::jump_unless_less: jump_unless(get(step.a) < get(step.b)); break;
      case Op::jump_unless_at_most: jump_unless(get(step.a) <= get(step.b)); break;
      case Op::call:
        run.steps_left -= code.routines[step.to].size;
        if (run.steps_left < 0) return stop(run, Trap::Cause::endless, code, step, callers, depth);
        callers[depth++] = {&step, frame};
        go_to(code.routines[step.to].first);
        enter(address_in(get(step.a)) + step.b);
        break;
      case Op::leave:
        if (depth == 0) return;
        present = callers[--depth].call;
        enter(callers[depth].frame);
        break;
#if defined(__GNUC__) && defined(NDEBUG)
      default: __builtin_unreachable();  // Spares each instruction a check.
#endif
    }
  }
}

}  // namespace crevisim::plc
