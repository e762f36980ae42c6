// Variables and their parts, to read and to write.
#include "files/st/compiler.hpp"

namespace crevisim::st {
namespace {

const Node* root_of(const Node* node) { return node->is == Syntax::member ? root_of(node->parts.data()) : node; }

}  // namespace

std::uint32_t Compiler::address_at(plc::Location location) const {
  std::uint32_t address = plc::zero_cell + 8 + location.byte;
  for (std::size_t area = 0; area < static_cast<std::size_t>(location.area); ++area) address += copied_[area];
  return address;
}

Place Compiler::place_for(const Node& node) {
  const Step step(*this, node.at);
  if (node.is == Syntax::index) return element_place(node);
  if (node.is == Syntax::bit) return bit_place(place_for(node.parts[0]), node.parts[1]);
  if (node.is == Syntax::address) {
    constexpr std::array kinds{Kind::byte, Kind::word, Kind::dword, Kind::lword};
    const plc::Location location = location_in(node, nullptr);
    Variable variable{
        .type = &elementary(location.bit ? Kind::boolean : kinds[std::string_view("BWDL").find(node.text[2])])};
    locate(variable, location);
    return {variable.type, plc::zero_cell, variable.offset, variable.form};
  }
  if (node.is == Syntax::name || node.is == Syntax::member) {
    if (const Variable* const variable = variable_for(node)) return place_for(*variable, context_.instance);
    const Node& root = *root_of(&node);
    if (root.is == Syntax::name && node.height < 3 && find_variable(root.text) == nullptr &&
        (node.is == Syntax::name || variable_for(node.parts[0]) == nullptr))
      unknown_variable(node);
    return member_place(node);
  }
  const Value value = value_of(node);
  if (value.type->is_scalar()) refuse(node.at, "expected a variable here");
  return {.type = value.type, .base = value.operand, .why_read_only = "this is a result, and no variable"};
}

Place Compiler::place_for(const Variable& variable, const Place& whole) {
  Place place{variable.type, plc::zero_cell, variable.offset, variable.form};
  place.root = &variable;
  place.initial = variable.is_assigned_on_entry || variable.port ? nullptr : variable.initial.data();
  place.is_constant = variable.qualities.constant && !variable.is_located;
  place.why_read_only = variable.qualities.constant ? quote(variable.name) + " is a constant" : variable.why_read_only;
  if (variable.is_member) {
    place.base = whole.base;
    place.offset += whole.offset;
  }
  if (variable.is_member && whole.type != nullptr && !place.is_constant) {
    place.root = whole.root;
    place.initial = whole.initial != nullptr ? whole.initial + variable.offset : nullptr;
    place.is_constant = whole.is_constant;
    place.why_read_only = whole.why_read_only;
  }
  if (!variable.is_reference) return place;
  ++variable_reads_;
  const Operand reference = load({&elementary(Kind::int64), place.base, place.offset, plc::whole});
  // A body runs only in a call, which has set each VAR_IN_OUT.
  if (whole.type != nullptr || !variable.is_in(Section::in_out))
    emit({Op::require_reference, Kind::int64, plc::packed, 0, reference});
  return {.type = variable.type, .base = reference, .why_read_only = place.why_read_only};
}

Place Compiler::member_place(const Node& node) {
  const Place whole = place_for(node.parts[0]);
  if (whole.type->is_integer() && find_variable(node.text) != nullptr)
    return bit_place(whole, {Syntax::name, node.at, node.text});
  const Variable& member = member_of(*whole.type, node);
  Place place = place_for(member, whole);
  if (member.is_in(Section::output) ||
      (member.is_in(Section::local) && whole.type->pou != nullptr && whole.type->pou->is_standard()))
    place.why_read_only = formatted("{} is no input of {}", quote(member.name), whole.type->name);
  return place;
}

Place Compiler::element_place(const Node& node) {
  Place place = place_for(node.parts[0]);
  const Type& array = *place.type;
  if (array.shape != Type::Shape::array) refuse(node.at, "this is {}, and only an array takes an index", array.name);
  if (array.dimensions.size() != node.parts.size() - 1)
    refuse(node.at, "this is {}, and takes {} between [ and ]", array.name, counted(array.dimensions.size(), "number"));
  std::uint32_t stride = array.size;
  for (std::size_t dimension = 0; dimension < array.dimensions.size(); ++dimension) {
    const Bounds bounds = array.dimensions[dimension];
    const Node& given = node.parts[dimension + 1];
    const Value index = value_of(given);
    if (!index.type->is_integer()) refuse(given.at, "an index is an integer, and this is {}", index.type->name);
    stride /= static_cast<std::uint32_t>(bounds.count());
    if (index.constant) {
      if (!bounds.holds(*index.constant))
        refuse(given.at, "the index {} is out of the range {}..{}", *index.constant, bounds.low, bounds.high);
      const std::uint32_t distance = static_cast<std::uint32_t>(*index.constant - bounds.low) * stride;
      place.offset += distance;
      if (place.initial != nullptr) place.initial += distance;
      continue;
    }
    program_.code.dimensions.push_back({bounds.low, bounds.high, stride, place.base});
    place.base =
        compute(Op::index, Kind::int64, index.operand, static_cast<Operand>(program_.code.dimensions.size() - 1));
    place.initial = nullptr;
  }
  place.type = array.element;
  return place;
}

Place Compiler::bit_place(Place word, const Node& number) {
  if (!word.type->is_integer()) refuse(number.at, "this is {}, and only an integer has bits", word.type->name);
  const Cell bit = constant_of(number, elementary(Kind::int64));
  if (bit < 0 || bit >= 8 * Cell{word.type->size})
    refuse(number.at, "{} has the bits 0 to {}", word.type->name, 8 * word.type->size - 1);
  word.bit = static_cast<unsigned>(bit);
  word.word = std::exchange(word.type, &elementary(Kind::boolean));
  return word;
}

Value Compiler::read(const Place& place) {
  const Type& type = *place.type;
  if (place.initial == nullptr || !(place.is_constant || context_.is_initial_value) || type.shape > Type::Shape::text) {
    ++variable_reads_;
    return {&type, load(place)};
  }
  if (type.is_text()) return constant(type, stash({place.initial, type.size}));
  const Cell all = plc::load(place.initial, plc::reference_to(0, place.form), (place.bit ? *place.word : type).kind);
  return constant(type, place.bit ? all >> *place.bit & 1 : all);
}

void Compiler::check_writable(const Place& place, Position at) {
  if (!place.why_read_only.empty()) refuse(at, "this cannot be written: {}", place.why_read_only);
  if (place.root != nullptr && place.root->port) program_.ports[*place.root->port].written = at;
  ++variable_reads_;
}

void Compiler::write(const Place& place, const Value& value, Position at) {
  check_writable(place, at_);
  store(place, convert(value, *place.type, at));
}

}  // namespace crevisim::st
