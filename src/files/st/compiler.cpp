// The order of the work, and the names that a program declares.
#include "files/st/compiler.hpp"

#include "base/core/error.hpp"
#include "files/st/standard.hpp"

namespace crevisim::st {
namespace {

constexpr std::size_t deepest_step = 1500;
/// A unit is a node of the syntax, or 16 bytes of initial values.
constexpr std::size_t most_work = 16'000'000;
constexpr std::size_t most_warnings = 20;

ImageBytes used_of_images(const plc::Program& program) {
  ImageBytes used{};
  for (const plc::Stretch& each : program.stretches) used[static_cast<std::size_t>(each.area)] = each.byte + each.size;
  return used;
}

}  // namespace

Compiler::Step::Step(Compiler& compiler, Position at) : compiler_(compiler), before_(std::exchange(compiler.at_, at)) {
  if (++compiler.depth_ > deepest_step)
    compiler.refuse(at, "declarations and expressions build on each other here beyond the limit of {} levels",
                    deepest_step);
  compiler.spend(16);
}

Compiler::Step::~Step() {
  --compiler_.depth_;
  compiler_.at_ = before_;
}

Compiler::Detour::Detour(Compiler& compiler, Pou* pou, Progress& progress, const std::string& name, Position at)
    : step_(compiler, at), compiler_(compiler), progress_(progress), before_(std::exchange(compiler.context_, {pou})) {
  if (std::exchange(progress, Progress::busy) == Progress::busy)
    compiler.refuse(at, "{} contains itself or depends on itself, and recursion is not allowed", quote(name));
}

Compiler::Detour::~Detour() {
  progress_ = Progress::done;
  compiler_.context_ = before_;
}

void Compiler::spend(std::size_t bytes) {
  work_ += bytes / 16;
  if (work_ > most_work)
    refuse(at_, "the program's types and initial values take more than the limit of {} MB", most_work * 16 / 1'000'000);
}

void Compiler::warn(Position at, std::string_view what) {
  if (program_.warnings.size() < most_warnings) program_.warnings.push_back(formatted("{}: {}", place_of(at), what));
}

Compiler::Compiler(std::vector<plc::Source> sources, const Setting& setting, ImageBytes copied)
    : setting_(setting), copied_(copied) {
  sources.insert(sources.begin(), {"(standard)", standard_blocks()});
  program_.sources = std::move(sources);
  unit_ = parse(program_.sources);
  program_.first_variable = address_at({plc::Area::flags, copied[2]});
  allocate(program_.first_variable);
}

plc::Program Compiler::finish() && {
  gather();
  declare_instances();
  for (const TypeSyntax& type : unit_.types) resolve(named_types_.at(upper(type.name.text)));
  for (Variable& variable : globals_.variables) resolve(variable);
  for (Pou& pou : pous_) {
    if (!pou.is_standard()) resolve(pou);
    if (!pou.is_standard()) ++program_.pou_count;
  }
  program_.declaration_count = program_.pou_count + unit_.types.size() + unit_.globals.size();
  program_.code.routines.resize(pous_.size());
  for (Pou& pou : pous_) {
    if (pou.progress == Progress::done) compile_body(pou);
  }
  schedule();
  for (Pou& pou : pous_) {
    std::vector<Pou*> way;
    depth_of(pou, way);
    if (pou.syntax->kind == PouKind::program) warn_of_hidden_tags(pou.scope);
  }
  warn_of_hidden_tags(globals_);
  for (const Declaration& declaration : unit_.configured) {
    for (const Node& path : declaration.names) configure(declaration, path);
  }
  export_variables();
  allocate(8);  // A string that has lost its terminator in an image ends here at the latest.
  export_stretches();
  return std::move(program_);
}

void Compiler::gather() {
  for (const PouSyntax& syntax : unit_.pous) gather_pou(syntax);
  for (const TypeSyntax& syntax : unit_.types) {
    claim(syntax.name);
    NamedType& named = named_types_[upper(syntax.name.text)] = {&syntax};
    gather_labels(syntax.type, nullptr, &named);
    for (const Declaration& field : syntax.fields) gather_labels(field.type, nullptr, nullptr);
  }
  declare_all(globals_, unit_.globals, nullptr);
}

// A user's own TON or LIMIT takes the place of the standard's.
void Compiler::claim(const Node& name) {
  const std::string key = upper(name.text);
  if (kind_named(key)) refuse(name.at, "{} is an elementary type; choose another name", key);
  const auto pou = pou_by_name_.find(key);
  const auto type = named_types_.find(key);
  if (type != named_types_.end() || (pou != pou_by_name_.end() && !pou->second->is_standard())) {
    refuse(name.at, "{} is declared twice, here and at {}", quote(name.text),
           place_of(type != named_types_.end() ? type->second.syntax->name.at : pou->second->syntax->name.at));
  }
  pou_by_name_.erase(key);
}

void Compiler::gather_pou(const PouSyntax& syntax) {
  claim(syntax.name);
  Pou& pou = pous_.emplace_back(Pou{&syntax, static_cast<std::uint32_t>(pous_.size())});
  pou_by_name_[upper(pou.name())] = &pou;
  if (syntax.result) pou.result = &declare(pou.scope, {.name = pou.name(), .at = syntax.name.at, .owner = &pou});
  declare_all(pou.scope, syntax.declarations, &pou);
  for (const auto& [name, alias] : pin_aliases) {
    if (Variable* const pin = pou.scope.find(name); pin != nullptr && pou.is_standard())
      pou.scope.by_name.emplace(alias, pin);
  }
  if (!unit_.mentions_enable || pou.scope.find("EN") != nullptr || pou.scope.find("ENO") != nullptr) return;
  for (const Section section : {Section::input, Section::output}) {
    declare(pou.scope, {.name = section == Section::input ? "EN" : "ENO",
                        .at = syntax.name.at,
                        .qualities = {section},
                        .owner = &pou,
                        .is_hidden = true,
                        .type = &elementary(Kind::boolean),
                        .initial = {1}});
  }
}

void Compiler::declare_all(Scope& scope, const std::vector<Declaration>& declarations, Pou* owner) {
  for (const Declaration& declaration : declarations) {
    gather_labels(declaration.type, owner, nullptr);
    for (const Node& name : declaration.names) {
      Variable& variable = declare(scope, {name.text, name.at, declaration.qualities, &declaration, owner});
      // Libraries mark their parameters VAR_INPUT CONSTANT, and callers still set them.
      if (variable.is_in(Section::input)) variable.qualities.constant = false;
      if (!variable.qualities.edge) continue;
      if (owner == nullptr || owner->is_function() || !variable.is_in(Section::input))
        refuse(name.at, "R_EDGE and F_EDGE are for the inputs of a function block");
      const Variable helper{.at = name.at, .owner = owner, .is_hidden = true, .type = &elementary(Kind::boolean)};
      variable.edge = &scope.variables.emplace_back(helper);
      variable.last = &scope.variables.emplace_back(helper);
    }
  }
}

Variable& Compiler::declare(Scope& scope, Variable variable) {
  if (const Variable* const other = scope.find(variable.name))
    refuse(variable.at, "{} is declared twice, here and at {}", quote(variable.name), place_of(other->at));
  Variable& kept = scope.variables.emplace_back(std::move(variable));
  return *(scope.by_name[upper(kept.name)] = &kept);
}

void Compiler::gather_labels(const Node& type, Pou* owner, NamedType* named) {
  if (type.is == Syntax::array_type) gather_labels(type.parts[0], owner, nullptr);
  if (type.is != Syntax::enumeration) return;
  for (const Node& each : type.parts) enumerations_.emplace(upper(each.text), Enumeration{&type, owner, named});
}

std::shared_ptr<const plc::Program> compile(std::vector<plc::Source> sources, const Setting& setting) {
  std::size_t size = 0;
  for (const plc::Source& source : sources) {
    size += source.text.size();
    if (size > most_source_bytes)
      fail("{}: the program's files have more than the limit of {} MiB", printable(source.name),
           most_source_bytes >> 20);
  }
  plc::Program program = Compiler(sources, setting, setting.image_bytes).finish();
  // In a small program, the images' unused ends are nearly all of the memory, and a plant has it once for each rack.
  if (program.memory.size() < 2 * std::size_t{program.first_variable})
    program = Compiler(std::move(sources), setting, used_of_images(program)).finish();
  return std::make_shared<const plc::Program>(std::move(program));
}

}  // namespace crevisim::st
