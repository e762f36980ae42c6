// Which programs run, how often, and with what connections.
#include <algorithm>

#include "base/core/error.hpp"
#include "files/st/compiler.hpp"

namespace crevisim::st {
namespace {

struct PlannedTask {
  std::string name;
  Duration interval{};
  std::size_t number = 0;
  Cell priority = INT64_MAX;
  std::vector<const Node*> calls;
};

}  // namespace

// Other POUs reach a program by its own name too, as in CODESYS.
void Compiler::declare_instances() {
  std::vector<std::string> names;
  for (const PouSyntax& pou : unit_.pous) {
    if (pou.kind == PouKind::program) names.push_back(pou.name.text);
  }
  std::map<const Pou*, std::vector<Variable*>> instances;
  for (const InstanceSyntax& instance : unit_.instances) {
    const auto pou = pou_by_name_.find(upper(instance.type.text));
    if (pou == pou_by_name_.end() || pou->second->syntax->kind != PouKind::program)
      unknown(instance.type, "program", names);
    const Node& name = instance.call.parts[0];
    instances[pou->second].push_back(&declare(
        globals_,
        {.name = name.text, .at = name.at, .qualities = {.retain = instance.retain}, .type = &pou->second->type}));
  }
  for (Pou& pou : pous_) {
    if (pou.syntax->kind != PouKind::program) continue;
    pou.type.pou = &pou;
    std::vector<Variable*>& own = instances[&pou];
    if (own.empty()) {
      own.push_back(&declare(globals_, {.name = pou.name(), .at = pou.syntax->name.at, .type = &pou.type}));
      idle_instances_.insert(own[0]);
    }
    if (own.size() > 1) continue;
    globals_.by_name.emplace(upper(pou.name()), own[0]);
    pou.only_instance = own[0];
  }
}

Duration Compiler::interval_of(const Node& task, Cell& priority) {
  Cell milliseconds = 0;
  for (const Node& argument : std::span(task.parts).subspan(1)) {
    if (same_name(argument.text, "INTERVAL")) {
      milliseconds = constant_of(argument.parts[0], elementary(Kind::time));
    } else if (same_name(argument.text, "PRIORITY")) {
      priority = constant_of(argument.parts[0], elementary(Kind::uint32));
    } else {
      refuse(argument.at, "{}",
             same_name(argument.text, "SINGLE") ? "event tasks are not supported; give it an INTERVAL"
                                                : "a task takes INTERVAL := and PRIORITY :=");
    }
  }
  return milliseconds > 0 ? milliseconds * 1ms : setting_.cycle.value_or(usual_cycle);
}

void Compiler::schedule() {
  std::vector<PlannedTask> tasks{{.interval = setting_.cycle.value_or(usual_cycle)}};
  std::vector<std::string> names;
  const auto task_named = [&](const std::string& name) {
    return std::ranges::find_if(tasks, [&](const PlannedTask& each) { return same_name(each.name, name); });
  };
  for (const Node& task : unit_.tasks) {
    const std::string& name = names.emplace_back(task.parts[0].text);
    if (task_named(name) != tasks.end()) refuse(task.at, "{} is declared twice", quote(name));
    if (names.size() > most_tasks) refuse(task.at, "a controller has at most {} tasks", most_tasks);
    PlannedTask& planned = tasks.emplace_back(PlannedTask{name, {}, tasks.size()});
    planned.interval = interval_of(task, planned.priority);
  }
  for (const InstanceSyntax& instance : unit_.instances) {
    if (task_named(instance.task.text) == tasks.end()) unknown(instance.task, "task", names);
    task_named(instance.task.text)->calls.push_back(&instance.call);
  }
  if (setting_.cycle && unit_.configuration && tasks[0].calls.empty() &&
      std::ranges::none_of(std::span(tasks).subspan(1),
                           [&](const auto& each) { return each.interval == setting_.cycle; }))
    warn(unit_.configuration.at, R"(this CONFIGURATION gives the intervals, so "cycle_ms" has no effect)");
  const std::vector<Node> own_calls = calls_without_configuration();
  for (const Node& each : own_calls) tasks[0].calls.push_back(&each);

  std::ranges::sort(tasks, {}, [](const PlannedTask& task) { return std::pair(task.priority, task.number); });
  for (const PlannedTask& task : tasks) {
    if (task.calls.empty()) continue;
    const auto routine = static_cast<std::uint32_t>(program_.code.routines.size());
    program_.code.routines.emplace_back();
    begin_routine(routine);
    for (const Node* const each : task.calls) {
      const Step step(*this, each->at);
      call(*each, nullptr);
    }
    end_routine(routine);
    program_.tasks.push_back({task.interval, routine});
  }
}

std::vector<Node> Compiler::calls_without_configuration() {
  std::vector<Node> calls;
  for (const Variable& instance : globals_.variables) {
    if (!idle_instances_.contains(&instance)) continue;
    if (unit_.configuration && !instance.type->pou->is_called) {
      warn(instance.at,
           formatted("the program {} never runs: the CONFIGURATION does not list it", quote(instance.name)));
      continue;
    }
    idle_instances_.erase(&instance);
    if (!instance.type->pou->is_called)
      calls.push_back({Syntax::call, instance.at, "", {{Syntax::name, instance.at, instance.name}}});
  }
  return calls;
}

void Compiler::configure(const Declaration& declaration, const Node& path) {
  const Step step(*this, path.at);
  const Variable* variable = nullptr;
  std::uint32_t address = 0;
  for (const std::string_view part : split(path.text, '.')) {
    const Node name{Syntax::name, path.at, std::string(part)};
    const auto is_it = [&](const Node& each) { return same_name(each.text, part); };
    if (variable == nullptr && globals_.find(part) == nullptr) {
      if (is_it(unit_.configuration) || std::ranges::any_of(unit_.configuration.parts, is_it)) continue;
      unknown(name, "instance", globals_.names());
    }
    if (variable != nullptr && variable->is_reference) refuse(path.at, "{} has no parts here", quote(variable->name));
    variable = variable == nullptr ? globals_.find(part) : &member_of(*variable->type, name);
    address = variable->offset + (variable->is_member ? address : 0);
  }
  if (variable == nullptr) unknown(path, "variable", {});
  const Type& type = *variable->type;
  if (!same_layout(type, type_of(declaration.type)))
    refuse(declaration.type.at, "{} is {}", quote(path.text), type.name);
  if (variable->is_in(Section::in_out) || variable->qualities.constant ||
      variable->is_reference != static_cast<bool>(declaration.address))
    refuse(
        path.at,
        "VAR_CONFIG gives an address to what is declared AT %I*, %Q* or %M*, and an initial value to other variables");
  Variable placed{.type = &type, .offset = address, .form = variable->form};
  if (declaration.address) {
    locate(placed, location_in(declaration.address, &type));
    plc::poke(&program_.memory[address], plc::reference_to(placed.offset, placed.form));
  }
  const Node& initial =
      declaration.initial || !declaration.address ? declaration.initial : variable->declaration->initial;
  if (!initial) return;
  spend(placed.size());
  placed.initial.assign(&program_.memory[placed.offset], &program_.memory[placed.offset] + placed.size());
  initialise(placed.initial.data(), placed.form, type, initial);
  put_initial(program_.memory.data(), placed);
  if (placed.is_located) preset_addresses_.insert(plc::reference_to(placed.offset, placed.form));
}

void Compiler::warn_of_hidden_tags(const Scope& scope) {
  for (const Variable& variable : scope.variables) {
    if (variable.declaration == nullptr || variable.is_in(Section::external) || !setting_.find_outer) continue;
    std::optional<Outer> tag;
    try {
      tag = setting_.find_outer(variable.name);
    } catch (const Error&) {
      continue;  // It hides nothing that could have been used.
    }
    if (!tag || !tag->is_tag) continue;
    if (variable.is_located && location_at(plc::reference_to(variable.offset, variable.form)) == tag->location)
      continue;
    warn(variable.at,
         formatted("this {} is not the tag of that name, and hides it; to use the tag, remove the declaration",
                   quote(variable.name)));
  }
}

}  // namespace crevisim::st
