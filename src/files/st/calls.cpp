// Calls, and how their arguments find their parameters.
#include <algorithm>

#include "files/st/compiler.hpp"
#include "files/st/standard.hpp"

namespace crevisim::st {
namespace {

constexpr auto pointer_functions = std::to_array<std::string_view>({"ADR", "REF", "BITADR", "__NEW", "__ISVALIDREF"});

std::span<const Node> arguments_of(const Node& call) { return std::span(call.parts).subspan(1); }

const Node* argument_named(const Node& call, std::string_view name) {
  const auto arguments = arguments_of(call);
  const auto found = std::ranges::find_if(arguments, [&](const Node& each) { return same_name(each.text, name); });
  return found == arguments.end() ? nullptr : &*found;
}

bool is_passed_in(const Variable& variable) {
  return variable.is_in(Section::input) || variable.is_in(Section::in_out);
}

/// At least `count`, if the function takes any number.
std::vector<std::string> input_names(const StandardFunction& function, std::size_t count) {
  std::vector<std::string> names;
  for (const std::string_view name : split(function.inputs, ' ')) {
    if (!name.empty()) names.emplace_back(name.substr(0, name.find('+')));
  }
  for (int next = names.empty() ? 0 : names.back().back() - '0' + 1;
       function.inputs.ends_with('+') && names.size() < count;)
    names.push_back(formatted("IN{}", next++));
  return names;
}

}  // namespace

Pou* Compiler::function_named(std::string_view name) {
  const auto found = pou_by_name_.find(upper(name));
  const bool is_in_standard = context_.pou != nullptr && context_.pou->is_standard();
  return found != pou_by_name_.end() && found->second->is_function() && !is_in_standard ? found->second : nullptr;
}

void Compiler::unknown_function(const Node& callee) {
  std::vector<std::string> known = context_.pou != nullptr ? context_.pou->scope.names() : globals_.names();
  for (const PouSyntax& pou : unit_.pous) known.push_back(pou.name.text);
  std::ranges::move(standard_function_names(callee.text), std::back_inserter(known));
  unknown(callee, "function", std::move(known));
}

Value Compiler::call(const Node& node, const Type* hint) {
  const Node& callee = node.parts[0];
  if (callee.is == Syntax::name) {
    const Variable* own = context_.pou != nullptr ? context_.pou->scope.find(callee.text) : nullptr;
    if (own != nullptr || globals_.find(callee.text) != nullptr) own = find_variable(callee.text);
    if (own == nullptr || own->type->pou == nullptr) {
      if (Pou* const function = function_named(callee.text)) return call_function(node, *function);
      if (const auto function = standard_function(upper(callee.text))) return call_standard(node, *function, hint);
    }
    if (find_name(callee.text, pointer_functions))
      refuse(node.at, "{}: pointers and references are not supported", upper(callee.text));
    if (own == nullptr && !pou_by_name_.contains(upper(callee.text))) unknown_function(callee);
  }
  if (callee.is == Syntax::member && callee.parts[0].is == Syntax::name && variable_for(callee) == nullptr) {
    const Variable* const whole = find_variable(callee.parts[0].text);
    if (whole == nullptr) unknown({Syntax::name, node.at, callee.parts[0].text + '.' + callee.text}, "function", {});
    if (whole->type->pou != nullptr && whole->type->members->find(callee.text) == nullptr)
      refuse(node.at, "{} has no block {}, and methods are not supported", whole->type->name, quote(callee.text));
  }
  Place instance = place_for(callee);
  if (instance.type->pou == nullptr) refuse(node.at, "this is {}, and cannot be called", instance.type->name);
  if (instance.is_constant) refuse(node.at, "a constant block cannot be called");
  instance.why_read_only.clear();
  call_pou(node, *instance.type->pou, instance);
  return {};
}

std::vector<Variable*> Compiler::parameters_for(const Node& node, const Pou& pou) {
  std::vector<Variable*> in_order;
  for (const Variable& variable : pou.scope.variables) {
    if (is_passed_in(variable) && !variable.is_hidden) in_order.push_back(pou.scope.find(variable.name));
  }
  spend(pou.scope.variables.size());
  std::vector<Variable*> parameters;
  std::set<const Variable*> given;
  std::size_t unnamed = 0;
  for (const Node& argument : arguments_of(node)) {
    if (argument.text.empty() && unnamed == in_order.size())
      refuse(argument.at, "{} has only {}", pou.name(), counted(unnamed, "input"));
    Variable& parameter = argument.text.empty() ? *in_order[unnamed++] : member_of(pou.type, argument);
    if (argument.is == Syntax::input && !is_passed_in(parameter))
      refuse(argument.at, "{} is no input of {}{}", quote(argument.text), pou.name(),
             parameter.is_in(Section::output) ? "; take an output with =>" : "");
    if (argument.is == Syntax::output && !parameter.is_in(Section::output))
      refuse(argument.at, "{} is no output of {}", quote(argument.text), pou.name());
    if (!given.insert(&parameter).second && argument.is == Syntax::input)
      refuse(argument.at, "{} is given twice", quote(parameter.name));
    parameters.push_back(&parameter);
  }
  for (const Variable* const parameter : in_order) {
    const bool has_default = parameter->declaration->initial || unnamed == 0 || !pou.is_function();
    if (!given.contains(parameter) && !has_default)
      refuse(node.at, "this call of {} lacks its input {}", pou.name(), quote(parameter->name));
  }
  return parameters;
}

Value Compiler::argument_for(const Variable& parameter, const Node& node) {
  const Type& type = *parameter.type;
  if (!parameter.is_in(Section::in_out)) return value_as(node, type);
  const Place place = place_for(node);
  const Type& given = *place.type;
  if (!parameter.qualities.constant) check_writable(place, node.at);
  if (place.bit) refuse(node.at, "a bit of an integer cannot be a VAR_IN_OUT");
  const bool is_longer_text = type.is_text() && given.is(type.kind) && given.size >= type.size;
  if (!is_longer_text && !same_layout(type, given))
    refuse(node.at, "the VAR_IN_OUT {} is {}, but this is {}", quote(parameter.name), type.name, given.name);
  return {&elementary(Kind::int64), reference_to(place)};
}

// CODESYS refuses a call that lacks a VAR_IN_OUT, but a diagram with an open pin comes out so.
Value Compiler::stand_in_for(const Variable& in_out) {
  warn(at_, formatted("this call leaves the VAR_IN_OUT {} unconnected", quote(in_out.name)));
  Bytes initial = in_out.type->initial;
  initial.resize(in_out.type->size);
  return constant(elementary(Kind::int64), stash(initial));
}

void Compiler::pass(const Variable& parameter, const Value& value, const Place& instance) {
  if (!parameter.is_in(Section::in_out)) return store(place_for(parameter, instance), value);
  store({value.type, instance.base, instance.offset + parameter.offset, plc::whole}, value);
}

void Compiler::call_pou(const Node& node, Pou& pou, const Place& instance) {
  ++variable_reads_;
  pou.is_called = true;
  if (context_.pou != nullptr) context_.pou->calls.emplace_back(&pou, node.at);
  const std::vector<Variable*> parameters = parameters_for(node, pou);
  const auto arguments = arguments_of(node);
  // A function's variables have one place, and its own arguments may call it.
  std::map<const Variable*, Value> given;
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    if (arguments[index].is == Syntax::output) continue;
    const Value& value = given[parameters[index]] = argument_for(*parameters[index], arguments[index].parts[0]);
    if (!pou.is_function()) pass(*parameters[index], value, instance);
  }
  for (const Variable& variable : pou.scope.variables) {
    if (variable.is_in(Section::in_out) && !given.contains(&variable)) {
      pass(variable, stand_in_for(variable), instance);
    } else if (pou.is_function() && is_passed_in(variable)) {
      given.contains(&variable) ? pass(variable, given[&variable], instance) : reset(variable);
    }
  }
  // A routine or a loop is charged for all its steps, taken or not, so only what runs once in a scan gets copies.
  const bool runs_once = loops_.empty() && (context_.pou == nullptr || context_.pou->syntax->kind == PouKind::program);
  if (!runs_once || instance.base != plc::zero_cell || !copy_routine(pou.routine, instance.offset))
    emit({Op::call, Kind::int64, plc::packed, pou.routine, instance.base, instance.offset});
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    if (arguments[index].is == Syntax::output) put_output(arguments[index], place_for(*parameters[index], instance));
  }
}

void Compiler::put_output(const Node& output, const Place& from) {
  const Step step(*this, output.at);
  const Value value = read(from);
  const Place target = place_for(output.parts[0]);
  write(target, output.parts.size() > 1 ? unary(Operator::invert, value) : value, output.at);
}

Value Compiler::own_copy(const Value& value) {
  const bool is_scalar = value.type->is_scalar();
  const std::uint32_t address = scratch(is_scalar ? 8 : value.type->size);
  store({value.type, plc::zero_cell, address, is_scalar ? plc::whole : plc::packed}, value);
  return {value.type, is_scalar ? address : constant(address), std::nullopt, value.typing, value.may_overflow};
}

Value Compiler::call_function(const Node& node, Pou& function) {
  if (context_.is_initial_value || function.progress != Progress::done)
    refuse(node.at, "this must be constant, and cannot call a function of the program");
  call_pou(node, function, {});
  if (function.result == nullptr) return {};
  const Value result = read(place_for(*function.result, {}));
  return result.type->is_scalar() ? Value{result.type, compute(Op::move, Kind::int64, result.operand)}
                                  : own_copy(result);
}

std::vector<const Node*> Compiler::operands_for(const Node& node, const StandardFunction& function) {
  std::vector<const Node*> given;
  for (const Node& argument : arguments_of(node)) {
    const bool is_enable = same_name(argument.text, argument.is == Syntax::input ? "EN" : "ENO");
    if (!is_enable) given.push_back(&argument);
  }
  if (given.size() > most_operands) refuse(node.at, "a function takes at most {} inputs", most_operands);
  const std::vector<std::string> names = input_names(function, given.size());
  const bool is_formal = given.size() < arguments_of(node).size() &&
                         std::ranges::none_of(given, [](const Node* each) { return each->text.empty(); });
  if (names.size() < given.size() || (names.size() > given.size() && !is_formal))
    refuse(node.at, "{} takes {}{}", function.name, counted(names.size(), "input"),
           names.empty() ? ""
                         : formatted(": {}{}", joined(names, ", "), function.inputs.ends_with('+') ? " and more" : ""));
  std::vector<const Node*> operands(names.size());
  for (std::size_t index = 0; index < given.size(); ++index) {
    const Node& argument = *given[index];
    const auto named = std::ranges::find(names, upper(argument.text));
    if (!argument.text.empty() && (named == names.end() || argument.is == Syntax::output))
      refuse(argument.at, "{} has no {}; {}", function.name, quote(argument.text), suggest(argument.text, names));
    const std::size_t position = argument.text.empty() ? index : static_cast<std::size_t>(named - names.begin());
    if (std::exchange(operands[position], argument.parts.data()) != nullptr)
      refuse(argument.at, "{} is given twice", names[position]);
  }
  // A diagram with an open pin comes out as a call that lacks an input.
  for (std::size_t index = 0; index < operands.size(); ++index) {
    if (operands[index] != nullptr) continue;
    warn(node.at, formatted("this call leaves {} unconnected, so it is 0", names[index]));
    operands[index] =
        &zeros_.emplace_back(Node{.is = Syntax::literal, .at = node.at, .literal = {Kind::int64, 0, Typing::open}});
  }
  return operands;
}

Value Compiler::call_standard(const Node& node, const StandardFunction& function, const Type* hint) {
  const std::vector<const Node*> operands = operands_for(node, function);
  const Node* const enable = argument_named(node, "EN");
  const Node* const enabled = argument_named(node, "ENO");
  if (enable == nullptr && enabled == nullptr) return apply(function, operands, hint);
  ++variable_reads_;
  const Type& boolean = elementary(Kind::boolean);
  const Value runs = own_copy(enable != nullptr ? value_as(enable->parts[0], boolean) : constant(boolean, 1));
  const std::size_t skip = jump_unless(runs.operand);
  const Value result = own_copy(apply(function, operands, hint));
  const std::size_t done = jump();
  land(skip);
  if (result.type->is_scalar()) {
    move(result.operand, plc::zero_cell);
  } else {
    const Operand zeros = constant(allocate(result.type->size));
    emit({Op::copy, Kind::byte, plc::packed, result.operand, zeros, result.type->size});
  }
  land(done);
  if (enabled != nullptr) put_output(*enabled, {&boolean, plc::zero_cell, runs.operand, plc::whole});
  return result;
}

std::size_t Compiler::depth_of(Pou& pou, std::vector<Pou*>& way) {
  if (pou.depth) return *pou.depth;
  way.push_back(&pou);
  std::size_t deepest = 0;
  for (const auto& [callee, at] : pou.calls) {
    if (const auto again = std::ranges::find(way, callee); again != way.end()) {
      std::vector<std::string> names;
      for (auto each = again; each != way.end(); ++each) names.push_back((*each)->name());
      refuse(at, "recursion is not allowed: {} calls {}", joined(names, " calls "), callee->name());
    }
    if (way.size() < plc::Code::deepest_call) deepest = std::max(deepest, depth_of(*callee, way));
    if (way.size() + deepest > plc::Code::deepest_call || way.size() == plc::Code::deepest_call)
      refuse(at, "calls lie within each other beyond the limit of {} levels", plc::Code::deepest_call);
  }
  way.pop_back();
  return *(pou.depth = deepest + 1);
}

}  // namespace crevisim::st
