// From a type as it is written to its size, its layout and its initial value.
#include <algorithm>

#include "files/st/compiler.hpp"

namespace crevisim::st {
namespace {

constexpr Cell longest_string = INT16_MAX;

std::uint32_t aligned(std::uint32_t size, std::uint32_t alignment) {
  return (size + alignment - 1) / alignment * alignment;
}

void start_at(Type& type, Cell value) {
  type.initial.resize(type.size);
  plc::store(type.initial.data(), 0, type.kind, value);
}

}  // namespace

const Type& Compiler::keep(Type type) {
  spend(sizeof type + type.initial.size());
  return types_.emplace_back(std::move(type));
}

const Type& Compiler::type_of(const Node& node) {
  if (const auto known = type_by_node_.find(&node); known != type_by_node_.end()) return *known->second;
  const Step step(*this, node.at);
  const auto make = [&] {
    if (node.is == Syntax::array_type) return array_type(node);
    if (node.is == Syntax::enumeration) return enumeration_type(node);
    if (node.is == Syntax::subrange) return subrange_type(node);
    const Kind kind = named_type(node).kind;
    const Cell length = constant_of(node.parts[0], elementary(Kind::int64));
    if (length < 1 || length > longest_string)
      refuse(node.parts[0].at, "a string has 1 to {} characters", longest_string);
    return text_type(kind, static_cast<std::uint32_t>(length) * size_of(kind));
  };
  return *(type_by_node_[&node] = node.is == Syntax::name ? &named_type(node) : &keep(make()));
}

const Type* Compiler::find_type(std::string_view name) {
  std::string key = upper(name);
  if (key.starts_with("STANDARD.")) key.erase(0, key.find('.') + 1);
  if (const auto kind = kind_named(key)) return &elementary(*kind);
  if (const auto named = named_types_.find(key); named != named_types_.end()) return &resolve(named->second);
  const auto pou = pou_by_name_.find(key);
  if (pou == pou_by_name_.end() || pou->second->syntax->kind != PouKind::block) return nullptr;
  resolve(*pou->second);
  return &pou->second->type;
}

const Type& Compiler::named_type(const Node& name) {
  if (const Type* const type = find_type(name.text)) return *type;
  if (const auto pou = pou_by_name_.find(upper(name.text)); pou != pou_by_name_.end())
    refuse(name.at, "{} is a {}, and no type", quote(name.text), name_of(pou->second->syntax->kind, pou_kind_names));
  if (upper(name.text) == "ANY" || upper(name.text).starts_with("ANY_"))
    refuse(name.at, "generic types such as {} are not supported", upper(name.text));
  if (find_name(name.text, std::to_array<std::string_view>({"BIT", "CHAR", "WCHAR"})))
    refuse(name.at, "{} is not supported; use BOOL, BYTE or STRING(1)", upper(name.text));
  std::vector<std::string> known(plc::kind_names.begin(), plc::kind_names.end());
  for (const TypeSyntax& type : unit_.types) known.push_back(type.name.text);
  for (const PouSyntax& pou : unit_.pous) {
    if (pou.kind == PouKind::block) known.push_back(pou.name.text);
  }
  unknown(name, "type", std::move(known));
}

const Type& Compiler::resolve(NamedType& named) {
  if (named.progress == Progress::done) return *named.type;
  const TypeSyntax& syntax = *named.syntax;
  const Detour detour(*this, nullptr, named.progress, syntax.name.text, syntax.name.at);
  Type type = syntax.type ? type_of(syntax.type) : structure_type(syntax);
  type.name = syntax.name.text;
  if (syntax.initial) {
    Bytes initial = type.initial;
    initial.resize(type.size);
    initialise(initial.data(), plc::packed, type, syntax.initial);
    type.initial = std::move(initial);
  }
  return *(named.type = &keep(std::move(type)));
}

void Compiler::enclose(Type& whole, const Type& part) {
  whole.depth = std::max(whole.depth, part.depth + 1);
  if (whole.depth > deepest_type)
    refuse(at_, "types lie within each other beyond the limit of {} levels", deepest_type);
  whole.alignment = std::max(whole.alignment, part.alignment);
  whole.has_references = whole.has_references || part.has_references;
  whole.has_kept = whole.has_kept || part.has_kept;
}

void Compiler::add_member(Type& whole, Variable& member) {
  member.is_member = true;
  member.offset = aligned(whole.size, whole.shape == Type::Shape::block ? 8 : member.type->alignment);
  whole.size = member.offset + member.size();
  if (whole.size > most_memory)
    refuse(member.at, "this makes its type larger than the limit of {} MiB", most_memory >> 20);
  whole.has_references = whole.has_references || member.is_reference;
  whole.initial.resize(aligned(whole.size, 8));
  put_initial(whole.initial.data(), member);
}

Type Compiler::structure_type(const TypeSyntax& syntax) {
  Scope& fields = structures_.emplace_back();
  Type type{.shape = Type::Shape::structure, .size = 0, .members = &fields};
  for (const Declaration& declaration : syntax.fields) {
    if (declaration.address || declaration.qualities.edge)
      refuse(declaration.names[0].at, "a field with AT or an edge is not supported; place the whole variable");
    for (const Node& name : declaration.names) {
      Variable& field = declare(fields, {.name = name.text, .at = name.at, .progress = Progress::done});
      field.type = &type_of(declaration.type);
      spend(field.type->size);
      field.initial = field.type->initial;
      field.initial.resize(field.type->size);
      if (declaration.initial) initialise(field.initial.data(), plc::packed, *field.type, declaration.initial);
      enclose(type, *field.type);
      add_member(type, field);
    }
  }
  type.initial.resize(type.size = aligned(type.size, type.alignment));
  return type;
}

Type Compiler::array_type(const Node& node) {
  const Type& element = type_of(node.parts[0]);
  Type type{.shape = Type::Shape::array, .size = element.size, .element = &element};
  enclose(type, element);
  std::vector<std::string> ranges;
  for (const Node& range : std::span(node.parts).subspan(1)) {
    const Bounds bounds{constant_of(range.parts[0], elementary(Kind::int32)),
                        constant_of(range.parts[1], elementary(Kind::int32))};
    if (bounds.low > bounds.high) refuse(range.at, "the range {}..{} is empty", bounds.low, bounds.high);
    if (bounds.count() * type.size > most_memory || ranges.size() == deepest_type)
      refuse(range.at, "this array is larger than the limit of {} MiB or {} dimensions", most_memory >> 20,
             deepest_type);
    type.size *= static_cast<std::uint32_t>(bounds.count());
    type.dimensions.push_back(bounds);
    ranges.push_back(formatted("{}..{}", bounds.low, bounds.high));
  }
  type.name = formatted("ARRAY[{}] OF {}", joined(ranges, ", "), element.name);
  while (!element.initial.empty() && type.initial.size() < type.size)
    type.initial.insert(type.initial.end(), element.initial.begin(), element.initial.end());
  return type;
}

Type Compiler::enumeration_type(const Node& node) {
  const Type& base = named_type(node);
  if (!base.is_integer()) refuse(node.at, "an enumeration is a kind of integer, and not of {}", base.name);
  Labels labels;
  Cell next = 0;
  for (const Node& each : node.parts) {
    if (labels.value_of(each.text)) refuse(each.at, "{} is declared twice", quote(each.text));
    if (!each.parts.empty()) next = constant_of(each.parts[0], base);
    if (!bounds_of(base.kind).holds(next) || next == INT64_MAX) refuse(each.at, "{} does not fit {}", next, base.name);
    labels.by_name[lower(each.text)] = next;
    labels.all.emplace_back(each.text, next++);
  }
  Type type = base;
  type.name = formatted("({}, ...)", node.parts[0].text);
  start_at(type, labels.name_of(0).empty() ? labels.all[0].second : 0);
  type.labels = std::make_shared<const Labels>(std::move(labels));
  return type;
}

Type Compiler::subrange_type(const Node& node) {
  const Type& base = named_type(node);
  if (!base.is_integer()) refuse(node.at, "only an integer has subranges, and {} is none", base.name);
  const Bounds limits{constant_of(node.parts[0].parts[0], base), constant_of(node.parts[0].parts[1], base)};
  if (limits.low > limits.high) refuse(node.at, "the range {}..{} is empty", limits.low, limits.high);
  Type type = base;
  type.name = formatted("{}({}..{})", base.name, limits.low, limits.high);
  type.limits = limits;
  start_at(type, limits.low);
  return type;
}

}  // namespace crevisim::st
