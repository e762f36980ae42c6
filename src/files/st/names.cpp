// What a name in an expression stands for.
#include <algorithm>

#include "base/core/error.hpp"
#include "files/st/compiler.hpp"

namespace crevisim::st {
namespace {

constexpr std::size_t longest_outer_name = 4;

/// "a.b.c", or empty for anything but a few names with points between them.
std::string dotted(const Node& node, std::size_t most_parts = longest_outer_name) {
  if (node.is == Syntax::name) return node.text;
  const std::string head = node.is == Syntax::member && most_parts > 1 ? dotted(node.parts[0], most_parts - 1) : "";
  return head.empty() ? "" : head + '.' + node.text;
}

void append(std::vector<std::string>& all, const std::vector<std::string>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

}  // namespace

Variable* Compiler::find_variable(std::string_view name) {
  Variable* const own = context_.pou != nullptr ? context_.pou->scope.find(name) : nullptr;
  if (own != nullptr && own->is_in(Section::external)) return &global_for(*own);
  if (own != nullptr && own->edge != nullptr) return &resolve(*own->edge);
  if (own != nullptr && (!own->is_hidden || context_.pou->is_standard())) return &resolve(*own);
  if (context_.pou != nullptr && context_.pou->is_standard()) return nullptr;
  if (Variable* const global = globals_.find(name)) return &resolve(*global);
  if (Variable* const outer = find_outer(name)) return outer;
  return own != nullptr ? &resolve(*own) : nullptr;
}

Variable* Compiler::find_outer(std::string_view name) {
  std::optional<Outer> outer;
  try {
    if (setting_.find_outer) outer = setting_.find_outer(name);
  } catch (const Error& error) {
    refuse(at_, "{}", error.what());
  }
  if (!outer) return nullptr;
  if (Variable* const known = outers_.find(outer->name)) return known;
  Variable& variable = declare(outers_, {.name = outer->name, .at = at_, .type = &elementary(outer->kind)});
  variable.why_read_only = outer->why_read_only;
  if (outer->location) locate(variable, *outer->location);
  resolve(variable);
  if (outer->location) return &variable;
  variable.port = program_.ports.size();
  program_.ports.push_back({outer->name, {plc::reference_to(variable.offset, variable.form), outer->kind}});
  return &variable;
}

Variable& Compiler::global_for(Variable& external) {
  Variable* global = globals_.find(external.name);
  if (global == nullptr) global = find_outer(external.name);
  if (global == nullptr) unknown({Syntax::name, external.at, external.name}, "global variable", globals_.names());
  const Type& type = type_of(external.declaration->type);
  if (!same_layout(type, *resolve(*global).type))
    refuse(external.at, "{} is {} here, but the global one is {}", quote(external.name), type.name, global->type->name);
  return *global;
}

Variable* Compiler::variable_for(const Node& node) {
  if (node.is == Syntax::name) return find_variable(node.text);
  const std::string path = dotted(node);
  const std::string head = path.substr(0, path.find('.'));
  if (path.empty() || (context_.pou != nullptr && context_.pou->scope.find(head) != nullptr) ||
      globals_.find(head) != nullptr)
    return nullptr;
  if (Variable* const outer = find_outer(path)) return outer;
  // CODESYS writes the name of a list of globals before them. Here a file stands for such a list.
  Variable* const global = node.parts[0].is == Syntax::name ? globals_.find(node.text) : nullptr;
  if (global == nullptr) return nullptr;
  std::string_view file = program_.sources[global->at.file].name;
  file.remove_prefix(file.find_last_of("/\\") + 1);
  file = file.substr(0, file.rfind('.'));
  return upper(head).starts_with("GVL") || same_name(head, file) ? &resolve(*global) : nullptr;
}

std::optional<Value> Compiler::label_for(const Node& node, const Type* hint) {
  if (node.is != Syntax::name && node.is != Syntax::member) return std::nullopt;
  const std::string& first = node.is == Syntax::name ? node.text : node.parts[0].text;
  if (node.is == Syntax::member && node.parts[0].is != Syntax::name) return std::nullopt;
  if ((context_.pou != nullptr && context_.pou->scope.find(first) != nullptr) || globals_.find(first) != nullptr)
    return std::nullopt;
  if (node.is == Syntax::member) {
    const auto named = named_types_.find(upper(first));
    if (named == named_types_.end() || !resolve(named->second).labels) return std::nullopt;
    const Type& type = *named->second.type;
    if (const auto value = type.label(node.text)) return constant(type, *value);
    refuse(node.at, "{} has no value {}; {}", type.name, quote(node.text), suggest(node.text, type.labels->names()));
  }
  const auto [begin, end] = enumerations_.equal_range(upper(first));
  std::optional<Value> found;
  const Type* rival = nullptr;
  for (auto entry = begin; entry != end; ++entry) {
    const auto [syntax, owner, named] = entry->second;
    if (owner != nullptr && owner != context_.pou) continue;
    const bool is_whole = named != nullptr && named->progress != Progress::busy;
    const Type& type = is_whole ? resolve(*named) : type_of(*syntax);
    spend(16);
    const Value value = constant(type, type.label(first).value());
    if (hint != nullptr && hint->labels == type.labels) return value;
    if (found) rival = found->type;
    found = value;
  }
  if (!found || find_outer(first) != nullptr) return std::nullopt;
  if (rival != nullptr)
    refuse(node.at, "{0} is a value of both {1} and {2}; write {1}.{0} or {2}.{0}", first, rival->name,
           found->type->name);
  return found;
}

Variable& Compiler::member_of(const Type& type, const Node& name) {
  if (type.members == nullptr) refuse(name.at, "this is {}, which has no {}", type.name, quote(name.text));
  Variable* const member = type.members->find(name.text);
  if (member == nullptr) {
    std::vector<std::string> known;
    for (const Variable& each : type.members->variables) {
      const bool is_inner = type.pou != nullptr && type.pou->is_standard() && each.is_in(Section::local);
      if (!each.is_hidden && !is_inner) known.push_back(each.name);
    }
    refuse(name.at, "{} has no {}; {}", type.name, quote(name.text), suggest(name.text, known));
  }
  if (member->is_in(Section::external) || member->is_in(Section::temporary))
    refuse(name.at, "{} is a {} of {}, and cannot be reached from outside", quote(member->name),
           name_of(member->qualities.section, section_names), type.name);
  return *member;
}

void Compiler::unknown_variable(const Node& node) {
  const std::string name = dotted(node);
  if (const auto pou = pou_by_name_.find(upper(name)); pou != pou_by_name_.end()) {
    refuse(node.at, "{} is a {}, and no variable{}", quote(name), name_of(pou->second->syntax->kind, pou_kind_names),
           pou->second->is_function() ? "" : formatted("; declare an instance, as in VAR mine : {}; END_VAR", name));
  }
  std::vector<std::string> known = context_.pou != nullptr ? context_.pou->scope.names() : std::vector<std::string>();
  append(known, globals_.names());
  if (setting_.outer_names) append(known, setting_.outer_names());
  for (const auto& [key, enumeration] : enumerations_) known.push_back(key);
  for (const TypeSyntax& type : unit_.types) known.push_back(type.name.text);
  const std::vector<std::string_view> views(known.begin(), known.end());
  auto nearest = near_name(name, views);
  const std::string head = name.substr(0, name.find('.'));
  const bool is_about_all = nearest.has_value();
  if (!nearest) nearest = near_name(head, views);
  refuse(node.at, "unknown variable {}; {}", quote(is_about_all || !nearest ? name : head),
         nearest               ? formatted("did you mean {}?", quote(*nearest))
         : setting_.find_outer ? "declare it, or give a channel this tag"
                               : "declare it, or if it is a tag, check the rack file that names this program");
}

void Compiler::unknown(const Node& name, std::string_view what, std::vector<std::string> known) {
  const auto nearest = near_name(name.text, std::vector<std::string_view>(known.begin(), known.end()));
  const bool may_be_a_vendors = what == "type" || what == "function";
  refuse(name.at, "unknown {} {}{}{}", what, quote(name.text),
         nearest            ? formatted("; did you mean {}?", quote(*nearest))
         : may_be_a_vendors ? "."
                            : "",
         may_be_a_vendors
             ? " Vendor libraries are not supported; add the source of what you need to the program's files"
             : "");
}

}  // namespace crevisim::st
