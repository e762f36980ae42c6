#include "files/st/emitter.hpp"

#include <ranges>

#include "devices/plc/natives.hpp"

namespace crevisim::st {
namespace {

std::optional<Operand> cell_at(const Place& place) {
  if (place.form != plc::whole || place.base > plc::zero_cell || place.base % 2 != 0) return std::nullopt;
  return place.offset + (place.base == plc::frame_cell ? 1 : 0);
}

/// Most inputs and outputs are a bit or a word at a fixed address, and those have instructions of their own.
Op access_to(const Place& place, Op any, Op bit, Op word) {
  if (place.base != plc::zero_cell) return any;
  if (place.form >= plc::first_bit) return bit;
  return size_of(place.type->kind) == 2 ? word : any;
}

/// The one that does the same and stores its result in a bit, if there is one.
std::optional<Op> with_bit_result(Op op) {
  switch (op) {
    case Op::min: return Op::min_to_bit;
    case Op::max: return Op::max_to_bit;
    case Op::equal: return Op::equal_to_bit;
    case Op::unequal: return Op::unequal_to_bit;
    default: return std::nullopt;
  }
}

bool is_jump(Op op) { return op >= Op::jump_by && op <= Op::jump_unless_at_most; }

/// Null for those of `to`, `a` and `b` that are a number or a place in the code.
std::array<Operand*, 3> operands_of(plc::Instruction& each) {
  const bool has_b = each.op < Op::math || each.op > Op::copy;
  return {each.op < Op::require_reference ? &each.to : nullptr, &each.a,
          has_b && each.op != Op::jump_by && each.op != Op::call ? &each.b : nullptr};
}

/// Whether it uses its instance in other ways than through cells. The tables of natives and arrays may do so.
bool needs_frame(plc::Instruction each) {
  return each.op == Op::native || each.op == Op::index ||
         std::ranges::any_of(operands_of(each),
                             [](const Operand* operand) { return operand != nullptr && *operand == plc::frame_cell; });
}

}  // namespace

std::uint32_t Emitter::allocate(std::size_t size) {
  const std::size_t address = program_.memory.size();
  if (address + size > most_memory) refuse(at_, "the program needs more than the limit of {} MiB", most_memory >> 20);
  program_.memory.resize(address + (size + 7) / 8 * 8);
  return static_cast<std::uint32_t>(address);
}

std::uint32_t Emitter::stash(ByteView bytes) {
  const Bytes copy(bytes.begin(), bytes.end());  // They may lie in the memory, which is about to move.
  const std::uint32_t address = allocate(copy.size());
  std::ranges::copy(copy, program_.memory.begin() + address);
  return address;
}

Operand Emitter::constant(Cell value) {
  const auto [entry, is_new] = constants_.emplace(value, 0);
  if (is_new) {
    entry->second = allocate(8);
    plc::poke(&program_.memory[entry->second], value);
  }
  return entry->second;
}

std::uint32_t Emitter::scratch(std::uint32_t size) {
  if (scratches_in_use_ == scratches_.size()) scratches_.emplace_back();
  Scratch& next = scratches_[scratches_in_use_++];
  if (next.size < size) next = {allocate(size), size};
  return next.address;
}

std::size_t Emitter::emit(const plc::Instruction& instruction) {
  if (program_.positions.size() == most_instructions + copied_instructions_)
    refuse(at_, "the program has more than the limit of {} instructions", most_instructions);
  last_is_computed_ = false;
  program_.code.instructions.push_back(instruction);
  program_.positions.push_back(at_);
  return program_.positions.size() - 1;
}

Operand Emitter::compute(Op op, Kind kind, Operand a, Operand b) {
  const Operand result = scratch();
  emit({op, kind, plc::packed, result, a, b});
  last_is_computed_ = true;
  return result;
}

Operand Emitter::call_native(plc::Native function, std::vector<plc::Argument> arguments) {
  program_.code.natives.push_back({function, std::move(arguments)});
  return compute(Op::native, Kind::int64, plc::zero_cell, static_cast<Operand>(program_.code.natives.size() - 1));
}

plc::Instruction* Emitter::maker_of(Operand result) {
  auto& instructions = program_.code.instructions;
  return last_is_computed_ && instructions.back().to == result ? &instructions.back() : nullptr;
}

void Emitter::move(Operand to, Operand from) {
  plc::Instruction* const maker = maker_of(from);
  if (maker == nullptr) emit({Op::move, Kind::int64, plc::packed, to, from});
  if (maker != nullptr) maker->to = to;
  last_is_computed_ = false;
}

bool Emitter::narrow_result(Operand result, Kind kind) {
  plc::Instruction* const maker = maker_of(result);
  if (maker == nullptr || size_of(kind) > size_of(maker->kind)) return false;
  if (is_real(kind) ? maker->op < Op::real_add || maker->op > Op::real_power : maker->op > Op::bit_xor) return false;
  maker->kind = kind;
  return true;
}

std::size_t Emitter::jump_unless(Operand condition) {
  plc::Instruction* const maker = maker_of(condition);
  if (maker == nullptr || maker->op < Op::equal || maker->op > Op::at_most)
    return emit({Op::jump_unless, Kind::boolean, plc::packed, 0, condition});
  maker->op = static_cast<Op>(static_cast<int>(Op::jump_unless_equal) + static_cast<int>(maker->op) -
                              static_cast<int>(Op::equal));
  last_is_computed_ = false;
  return program_.positions.size() - 1;
}

std::uint32_t Emitter::label() {
  last_is_computed_ = false;
  return static_cast<std::uint32_t>(program_.positions.size());
}

void Emitter::land(const std::vector<std::size_t>& jumps) {
  for (const std::size_t each : jumps) land(each);
}

void Emitter::jump_by_table(std::uint32_t first_test, Operand selector, const Branches& branches, std::uint32_t other) {
  constexpr std::uint64_t most_values_for_each = 16;
  if (branches.size() < 3) return;
  const Cell low = branches.begin()->second.low;
  const auto entry_of = [&](Cell value) { return static_cast<std::uint64_t>(value) - static_cast<std::uint64_t>(low); };
  const std::uint64_t last = entry_of(branches.rbegin()->first);
  if (last >= most_values_for_each * branches.size()) return;
  plc::JumpTable table{low, std::vector(last + 1, other - first_test)};
  for (const auto& [high, branch] : branches) {
    for (std::uint64_t entry = entry_of(branch.low); entry <= entry_of(high); ++entry)
      table.distances[entry] = branch.first - first_test;
  }
  const auto index = static_cast<Operand>(program_.code.jump_tables.size());
  program_.code.jump_tables.push_back(std::move(table));
  program_.code.instructions[first_test] = {Op::jump_by, Kind::int64, plc::packed, other, selector, index};
}

// From the end, so that the jumps further on are short already.
void Emitter::shorten_jumps(std::uint32_t first) {
  auto& instructions = program_.code.instructions;
  for (plc::Instruction& each : std::span(instructions).subspan(first) | std::views::reverse) {
    const bool goes_forward = is_jump(each.op) && each.op != Op::loop;
    if (goes_forward && instructions[each.to].op == Op::jump) each.to = instructions[each.to].to;
  }
}

bool Emitter::copy_routine(std::uint32_t routine, std::uint32_t instance) {
  constexpr std::uint32_t longest_copy = 200;
  constexpr std::size_t most_copied = 8000;  // More would crowd the processor's cache.
  const auto [first, size, has_frame] = program_.code.routines[routine];
  if (size == 0 || size > longest_copy || copied_instructions_ + size > most_copied) return false;
  if (has_frame && std::ranges::any_of(std::span(program_.code.instructions).subspan(first, size), needs_frame))
    return false;

  const std::uint32_t start = label();
  const std::uint32_t last = first + size - 1;  // It only leaves.
  for (std::uint32_t index = first; index < last; ++index) {
    plc::Instruction each = program_.code.instructions[index];
    if (each.op == Op::leave) each = {.op = Op::jump, .to = last};
    if (is_jump(each.op)) each.to += start - first;
    for (Operand* const operand : operands_of(each)) {
      if (operand != nullptr && *operand % 2 != 0) *operand += instance - 1;
    }
    ++copied_instructions_;
    emit(each);
    // Within a standard block, the user's own call is the place to look.
    if (program_.positions[index].file > 0) program_.positions.back() = program_.positions[index];
  }
  return true;
}

Operand Emitter::address_of(const Place& place) { return reference_to({.base = place.base, .offset = place.offset}); }

Operand Emitter::reference_to(const Place& place) {
  const Cell rest = plc::reference_to(place.offset, place.form);
  if (place.base == plc::zero_cell) return constant(rest);
  return rest == 0 ? place.base : compute(Op::add, Kind::int64, place.base, constant(rest));
}

Operand Emitter::load(const Place& place) {
  if (place.bit) {
    const Operand word = load({place.word, place.base, place.offset, place.form});
    const Operand mask = constant(static_cast<Cell>(std::uint64_t{1} << *place.bit));
    return compute(Op::unequal, Kind::boolean, compute(Op::bit_and, Kind::int64, word, mask));
  }
  if (!place.type->is_scalar()) return address_of(place);
  if (const auto cell = cell_at(place)) return *cell;
  const Operand result =
      compute(access_to(place, Op::load, Op::load_bit, Op::load_word), place.type->kind, place.base, place.offset);
  program_.code.instructions.back().form = place.form;
  return result;
}

void Emitter::store(const Place& place, const Value& value) {
  const Type& type = *place.type;
  if (place.bit) {
    const Place word{place.word, place.base, place.offset, place.form};
    const Operand own = compute(Op::shift_left, Kind::int64, value.operand, constant(*place.bit));
    const Operand mask = constant(static_cast<Cell>(~(std::uint64_t{1} << *place.bit)));
    const Operand others = compute(Op::bit_and, Kind::int64, load(word), mask);
    store(word, {place.word, compute(Op::bit_or, place.word->kind, own, others)});
  } else if (type.is_text()) {
    call_native(plc::native::convert,
                {{address_of(place), type.kind, type.capacity()}, {value.operand, type.kind, value.type->capacity()}});
  } else if (!type.is_scalar()) {
    emit({Op::copy, Kind::byte, plc::packed, address_of(place), value.operand, type.size});
  } else if (const auto cell = cell_at(place)) {
    move(*cell, value.operand);
  } else {
    const Op op = access_to(place, Op::store, Op::store_bit, Op::store_word);
    plc::Instruction* const maker = op == Op::store_bit ? maker_of(value.operand) : nullptr;
    if (const auto both = maker != nullptr ? with_bit_result(maker->op) : std::nullopt) {
      *maker = {*both, type.kind, place.form, place.offset, maker->a, maker->b};
      last_is_computed_ = false;
    } else {
      emit({op, type.kind, place.form, value.operand, place.base, place.offset});
    }
  }
}

Value Emitter::fold(std::size_t first, Value value) {
  if (first == program_.positions.size()) return value;
  program_.code.instructions.emplace_back();
  plc::Run run;
  execute(program_.code, static_cast<std::uint32_t>(first), program_.memory.data(), run);
  if (run.trap)
    refuse(program_.positions[run.trap->way[0]], "{}",
           run.trap->cause == plc::Trap::Cause::endless ? "this constant takes too long" : "division by zero");
  program_.code.instructions.resize(first);
  program_.positions.resize(first);
  last_is_computed_ = false;
  Cell result = plc::peek<Cell>(&program_.memory[value.operand]);
  if (value.type->is_text()) {
    const std::string_view text = plc::bytes_of({result, value.kind(), value.type->capacity(), program_.memory.data()});
    result = stash(as_bytes(std::string(text).append(2, '\0')));
  }
  value.operand = constant(result);
  value.constant = result;
  return value;
}

}  // namespace crevisim::st
