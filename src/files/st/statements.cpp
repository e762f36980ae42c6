// Bodies and their statements.
#include <algorithm>

#include "files/st/compiler.hpp"

namespace crevisim::st {

void Compiler::begin_routine(std::uint32_t routine) {
  scratches_.clear();
  scratches_in_use_ = 0;
  program_.code.routines[routine].first = label();
}

void Compiler::end_routine(std::uint32_t routine) {
  emit({Op::leave});
  shorten_jumps(program_.code.routines[routine].first);
  program_.code.routines[routine].size = label() - program_.code.routines[routine].first;
}

void Compiler::compile_body(Pou& pou) {
  const Step step(*this, pou.syntax->name.at);
  context_ = {&pou};
  if (pou.only_instance != nullptr) context_.instance = {.offset = pou.only_instance->offset};
  program_.code.routines[pou.routine].has_frame = pou.only_instance == nullptr && !pou.is_function();
  begin_routine(pou.routine);
  for (Variable& variable : pou.scope.variables) enter(variable);
  if (const Variable* const enable = pou.scope.find("EN"); enable != nullptr && enable->is_hidden) {
    const Value runs = read(place_for(*enable, context_.instance));
    store(place_for(*pou.scope.find("ENO"), context_.instance), runs);
    const std::size_t goes_on = emit({Op::jump_if, Kind::boolean, plc::packed, 0, runs.operand});
    emit({Op::leave});
    land(goes_on);
  }
  statements(pou.syntax->body);
  end_routine(pou.routine);
  context_ = {};
}

void Compiler::enter(Variable& variable) {
  const Step step(*this, variable.at);
  const auto place = [&](const Variable& each) { return place_for(each, context_.instance); };
  scratches_in_use_ = 0;
  if (variable.is_in(Section::external)) {
    global_for(variable);
  } else if (variable.is_assigned_on_entry) {
    store(place(variable), value_as(variable.declaration->initial, *variable.type));
  } else if (variable.edge != nullptr) {
    const Value input = read(place(variable));
    const Operator edge = variable.qualities.edge.value() ? Operator::greater : Operator::less;
    store(place(*variable.edge), comparison(edge, input, read(place(*variable.last))));
    store(place(*variable.last), input);
  } else if (variable.is_in(Section::temporary) ||
             (variable.owner->is_function() && (variable.is_in(Section::local) || variable.is_in(Section::output)))) {
    if (!variable.qualities.constant && !variable.is_located) reset(variable);
  }
}

void Compiler::reset(const Variable& variable) {
  if (variable.is_reference) refuse(variable.at, "only a variable that lasts can take its address from VAR_CONFIG");
  const Type& type = *variable.type;
  const Cell initial = type.is_scalar()
                           ? plc::load(variable.initial.data(), plc::reference_to(0, variable.form), type.kind)
                           : stash(variable.initial);
  store(place_for(variable, {}), constant(type, initial));
}

void Compiler::statements(const Node& list) {
  for (const Node& each : list.parts) {
    const Step step(*this, each.at);
    const std::size_t in_use = scratches_in_use_;
    statement(each);
    scratches_in_use_ = in_use;
  }
}

void Compiler::statement(const Node& node) {
  if (node.is == Syntax::assignment) return assignment(node);
  if (node.is == Syntax::if_chain) return if_chain(node);
  if (node.is == Syntax::case_of) return case_of(node);
  if (node.is == Syntax::call) {
    call(node, nullptr);
  } else if (node.is != Syntax::jump) {
    loop(node);
  } else if (node.text == "RETURN") {
    emit({Op::leave});
  } else {
    if (loops_.empty()) refuse(node.at, "{} belongs in a FOR, WHILE or REPEAT loop", node.text);
    (node.text == "EXIT" ? loops_.back().exits : loops_.back().continues).push_back(jump());
  }
}

void Compiler::assignment(const Node& node) {
  const Node& source = node.parts.back();
  if (node.text != ":=") {
    const std::size_t skip = skip_unless(source);
    write(place_for(node.parts[0]), constant(elementary(Kind::boolean), node.text == "S" ? 1 : 0), node.at);
    return land(skip);
  }
  std::optional<Place> before;
  for (auto target = node.parts.rbegin() + 1; target != node.parts.rend(); ++target) {
    if (label_for(*target, nullptr)) refuse(target->at, "this cannot be written: it is a value of an enumeration");
    const Place place = place_for(*target);
    write(place, before ? read(*before) : value_of(source, place.type), source.at);
    before = place;
  }
}

std::size_t Compiler::skip_unless(const Node& condition) {
  const std::size_t in_use = scratches_in_use_;
  const Value value = value_of(condition);
  if (!value.type->is(Kind::boolean) && !value.is_open())
    refuse(condition.at, "a condition is a BOOL, and this is {}; compare it with something", value.type->name);
  const std::size_t skip = jump_unless(convert(value, elementary(Kind::boolean), condition.at).operand);
  scratches_in_use_ = in_use;
  return skip;
}

void Compiler::if_chain(const Node& node) {
  std::vector<std::size_t> done;
  std::span<const Node> rest = node.parts;
  for (; rest.size() > 1; rest = rest.subspan(2)) {
    const std::size_t other = skip_unless(rest[0]);
    statements(rest[1]);
    if (rest.size() > 2) done.push_back(jump());
    land(other);
  }
  if (!rest.empty()) statements(rest[0]);
  land(done);
}

void Compiler::case_of(const Node& node) {
  const Value selector = value_of(node.parts[0]);
  if (!selector.type->is_integer())
    refuse(node.parts[0].at, "CASE takes an integer or an enumeration, and this is {}", selector.type->name);
  const std::uint32_t first_test = label();
  Branches taken;
  std::vector<std::size_t> done;
  std::span<const Node> rest = std::span(node.parts).subspan(1);
  for (; rest.size() > 1; rest = rest.subspan(2)) {
    const std::vector<std::size_t> other = case_labels(rest[0], selector, taken);
    statements(rest[1]);
    if (rest.size() > 2) done.push_back(jump());
    land(other);
  }
  jump_by_table(first_test, selector.operand, taken, label());
  if (!rest.empty()) statements(rest[0]);
  land(done);
}

/// Returns the jumps that are taken if none of the labels matches.
std::vector<std::size_t> Compiler::case_labels(const Node& labels, const Value& selector, Branches& taken) {
  std::vector<std::size_t> matches;
  std::vector<std::size_t> misses;
  std::vector<Branch*> added;
  const auto unless = [&](Op op, Operand a, Operand b) {
    misses.push_back(emit({op, Kind::int64, plc::packed, 0, a, b}));
  };
  const Type& type = selector.may_overflow ? elementary(Kind::int32) : *selector.type;
  for (const Node& range : labels.parts) {
    const Cell low = constant_of(range.parts.front(), type);
    const Cell high = constant_of(range.parts.back(), type);
    if (low > high) refuse(range.at, "the range {}..{} is empty", low, high);
    if (const auto other = taken.lower_bound(low); other != taken.end() && other->second.low <= high)
      refuse(range.at, "this CASE has a branch for {} already", std::max(low, other->second.low));
    added.push_back(&(taken[high] = {low}));
    if (!misses.empty()) matches.push_back(jump());
    land(std::exchange(misses, {}));
    unless(low == high ? Op::jump_unless_equal : Op::jump_unless_at_most, constant(low), selector.operand);
    if (low != high) unless(Op::jump_unless_at_most, selector.operand, constant(high));
  }
  land(matches);
  for (Branch* const each : added) each->first = label();
  return misses;
}

void Compiler::loop(const Node& node) {
  const auto& parts = node.parts;
  if (node.is == Syntax::for_loop) {
    const Place counter = place_for(parts[0]);
    if (!counter.type->is_integer())
      refuse(parts[0].at, "FOR counts with an integer, and this is {}", counter.type->name);
    write(counter, value_of(parts[1], counter.type), parts[1].at);
  }
  const std::uint32_t top = label();
  loops_.emplace_back();
  if (node.is == Syntax::for_loop) loops_.back().exits.push_back(for_test(node));
  if (node.is == Syntax::while_loop) loops_.back().exits.push_back(skip_unless(parts[0]));
  statements(node.is == Syntax::repeat_loop ? parts.front() : parts.back());
  land(loops_.back().continues);
  if (node.is == Syntax::for_loop) {
    const Place counter = place_for(parts[0]);
    const Value now = read(counter);
    store(counter, cast(arithmetic(Operator::add, now, value_of(parts[3])), counter.type->kind));
  } else if (node.is == Syntax::repeat_loop) {
    const std::size_t again = skip_unless(parts[1]);
    loops_.back().exits.push_back(jump());
    land(again);
  }
  emit({Op::loop, Kind::int64, plc::packed, top});
  land(loops_.back().exits);
  loops_.pop_back();
}

std::size_t Compiler::for_test(const Node& node) {
  const Value step = value_of(node.parts[3]);
  const Value end = value_of(node.parts[2]);
  if (!step.type->is_integer() || !end.type->is_integer()) refuse(node.at, "FOR takes integers after TO and BY");
  if (step.constant == 0) refuse(node.parts[3].at, "with a step of 0, this loop never ends");
  const Value counter = value_of(node.parts[0]);
  const auto test = [&](Operator op) { return comparison(op, counter, end); };
  if (step.constant) return jump_unless(test(*step.constant > 0 ? Operator::at_most : Operator::at_least).operand);
  const Value falls = comparison(Operator::less, step, constant(elementary(Kind::int8), 0));
  const Value passed = logical(Operator::bit_xor, falls, test(Operator::less));
  return jump_unless(logical(Operator::bit_or, passed, test(Operator::equal)).operand);
}

}  // namespace crevisim::st
