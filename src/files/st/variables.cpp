// Where each variable lies, and what it starts as.
#include <algorithm>

#include "devices/plc/literals.hpp"
#include "devices/plc/natives.hpp"
#include "files/st/compiler.hpp"

namespace crevisim::st {
namespace {

bool lives_in_instance(const Variable& variable) {
  return variable.owner != nullptr && !variable.owner->is_function() && !variable.is_located &&
         !variable.is_in(Section::temporary) && !variable.is_in(Section::shared);
}

bool holds_a_block(const Type& type) {
  if (type.shape == Type::Shape::array) return holds_a_block(*type.element);
  return type.shape == Type::Shape::block || type.has_references || type.has_kept;
}

}  // namespace

void Compiler::resolve(Pou& pou) {
  if (pou.progress == Progress::done) return;
  const Detour detour(*this, &pou, pou.progress, pou.name(), pou.syntax->name.at);
  // Even an empty instance takes room, so that arrays of them have their limit.
  pou.type = {.shape = Type::Shape::block, .name = pou.name(), .size = 8, .alignment = 8, .initial = Bytes(8)};
  pou.type.members = &pou.scope;
  pou.type.pou = &pou;
  if (pou.result != nullptr) pou.result->type = &type_of(pou.syntax->result);
  for (Variable& variable : pou.scope.variables) {
    if (variable.is_in(Section::external)) continue;
    resolve(variable);
    if (pou.is_function()) continue;
    if (!variable.is_in(Section::in_out)) enclose(pou.type, *variable.type);
    const bool has_address = variable.declaration != nullptr && variable.declaration->address;
    pou.type.has_kept = pou.type.has_kept || has_address || variable.qualities.retain.value_or(false);
    if (lives_in_instance(variable)) add_member(pou.type, variable);
  }
  pou.type.size = static_cast<std::uint32_t>(pou.type.initial.size());
}

Variable& Compiler::resolve(Variable& variable) {
  if (variable.progress == Progress::done) return variable;
  const Detour detour(*this, variable.owner, variable.progress, variable.name, variable.at);
  const Declaration* const declaration = variable.declaration;
  if (variable.type == nullptr)
    variable.type = &type_of(declaration != nullptr ? declaration->type : variable.owner->syntax->result);
  if (variable.type->pou != nullptr) resolve(*variable.type->pou);
  const Type& type = *variable.type;
  if (variable.qualities.edge && !type.is(Kind::boolean)) refuse(variable.at, "only a BOOL has edges");
  choose_form(variable);

  spend(variable.size());
  Bytes initial = variable.initial.empty() ? type.initial : variable.initial;
  initial.resize(variable.is_reference ? 0 : variable.size());
  if (type.is_scalar() && !initial.empty()) {
    const Cell value = plc::load(initial.data(), 0, type.kind);
    plc::store(initial.data(), plc::reference_to(0, variable.form), type.kind, value);
  }
  if (declaration != nullptr && declaration->initial && !variable.is_reference) {
    variable.is_assigned_on_entry =
        variable.owner != nullptr && type.shape <= Type::Shape::text && !variable.qualities.constant &&
        !variable.is_located &&
        (variable.is_in(Section::temporary) || (variable.owner->is_function() && variable.is_in(Section::local)));
    if (!variable.is_assigned_on_entry) initialise(initial.data(), variable.form, type, declaration->initial);
  }
  variable.initial = std::move(initial);
  if (lives_in_instance(variable)) return variable;
  if (!variable.is_located) variable.offset = allocate(variable.size());
  // One without an initial value leaves alone what another at its address has put there.
  if (variable.is_located && (declaration == nullptr || !declaration->initial) &&
      std::ranges::none_of(variable.initial, std::identity()))
    return variable;
  put_initial(program_.memory.data(), variable);
  if (variable.is_located) preset_addresses_.insert(plc::reference_to(variable.offset, variable.form));
  return variable;
}

void Compiler::choose_form(Variable& variable) {
  const Node* const address =
      variable.declaration != nullptr && variable.declaration->address ? &variable.declaration->address : nullptr;
  if (address != nullptr && (variable.is_in(Section::in_out) || holds_a_block(*variable.type)))
    refuse(address->at, "a VAR_IN_OUT or a function block cannot have an address");
  if (address != nullptr && !address->text.ends_with('*'))
    return locate(variable, location_in(*address, variable.type));
  if (variable.is_located) return;
  variable.is_reference = address != nullptr || variable.is_in(Section::in_out);
  variable.form = variable.type->is_scalar() && !variable.is_reference ? plc::whole : plc::packed;
}

void Compiler::locate(Variable& variable, plc::Location location) {
  variable.is_located = true;
  variable.offset = address_at(location);
  variable.form = location.bit ? plc::first_bit + *location.bit : plc::packed;
  std::uint32_t& end = used_of_images_[variable.offset];
  end = std::max(end, variable.offset + variable.type->size);
}

plc::Location Compiler::location_in(const Node& address, const Type* type) {
  std::string_view text = std::string_view(address.text).substr(1);
  if (setting_.image_bytes[0] == 0)
    refuse(address.at, "a machine's logic has no addresses; use a tag, or a signal's name such as slot1.in0");
  const std::size_t area = plc::area_letters.find(text[0]);
  text.remove_prefix(1);
  const std::size_t width = text.empty() ? 0 : std::string_view("XBWDL").find(text[0]);
  if (!text.empty() && width != std::string_view::npos) text.remove_prefix(1);
  const bool is_bit = width == 0 || width == std::string_view::npos;
  const auto number = plc::take_unsigned(text);
  const bool has_point = text.starts_with('.');
  const std::uint64_t bit = has_point ? plc::take_unsigned(text = text.substr(1)).value_or(8) : 0;
  if (area == std::string_view::npos || !number || is_bit != has_point || !text.empty())
    refuse(address.at, "{} is no address here; write it like %IX0.7, %QB1, %IW2 or %MD3", printable(address.text));
  if (bit > 7) refuse(address.at, "an address counts bytes, as in CODESYS, so its bit is 0 to 7; the ninth is %IX1.0");
  if (is_bit && type != nullptr && !type->is(Kind::boolean))
    refuse(address.at, "{} is one bit, and holds no {}; use an address such as %{}W0", address.text, type->name,
           plc::area_letters[area]);
  const std::uint64_t unit = is_bit ? 1 : 1U << (width - 1);
  const std::uint32_t room = setting_.image_bytes[area];
  if (*number >= room || *number * unit + (type != nullptr ? type->size : unit) > room)
    refuse(address.at, "{} reaches past the end of %{}, which has {} bytes", address.text, plc::area_letters[area],
           room);
  return {static_cast<plc::Area>(area), static_cast<std::uint32_t>(*number * unit),
          is_bit ? std::optional(static_cast<std::uint8_t>(bit)) : std::nullopt};
}

void Compiler::put_initial(std::uint8_t* memory, const Variable& variable) {
  if (variable.form < plc::first_bit) {
    std::ranges::copy(variable.initial, memory + variable.offset);
    return;
  }
  plc::store(memory, plc::reference_to(variable.offset, variable.form), Kind::boolean,
             plc::load(variable.initial.data(), plc::reference_to(0, variable.form), Kind::boolean));
}

void Compiler::initialise(std::uint8_t* bytes, std::uint8_t form, const Type& type, const Node& node) {
  const Step step(*this, node.at);
  const bool was_initial = std::exchange(context_.is_initial_value, true);
  if (node.is == Syntax::list) {
    if (type.shape != Type::Shape::array) refuse(node.at, "these are an array's values, and {} is none", type.name);
    std::uint32_t filled = 0;
    initialise_array(bytes, type, node, filled);
  } else if (node.is == Syntax::fields) {
    initialise_fields(bytes, type, node);
  } else if (type.is_scalar()) {
    plc::store(bytes, plc::reference_to(0, form), type.kind, constant_of(node, type));
  } else if (type.is_text()) {
    const Value text = value_as(node, type);
    const Cell address = text.constant ? *text.constant : constant_of(node, type);
    const std::string_view letters = plc::bytes_of({address, type.kind, text.type->capacity(), program_.memory.data()});
    if (letters.size() > type.capacity()) warn(node.at, formatted("this text is cut off to fit {}", type.name));
    std::fill_n(bytes, type.size, 0);
    std::ranges::copy(letters.substr(0, type.capacity()), bytes);
  } else {
    const Place other = node.is == Syntax::name || node.is == Syntax::member ? place_for(node) : Place();
    if (other.initial == nullptr || !same_layout(*other.type, type))
      refuse(node.at, "{} starts as {}", type.name, type.element != nullptr ? "[1, 2, 3]" : "(field := value, ...)");
    spend(type.size);
    std::copy_n(other.initial, type.size, bytes);
  }
  context_.is_initial_value = was_initial;
}

void Compiler::initialise_array(std::uint8_t* bytes, const Type& type, const Node& list, std::uint32_t& filled) {
  const Type& element = *type.element;
  for (const Node& item : list.parts) {
    if (item.is == Syntax::list && element.shape != Type::Shape::array && type.dimensions.size() > 1) {
      initialise_array(bytes, type, item, filled);
      continue;
    }
    const bool repeats = item.is == Syntax::repetition;
    const Cell count = repeats ? constant_of(item.parts[0], elementary(Kind::uint32)) : 1;
    if (count * element.size > type.size - filled) refuse(item.at, "these are more values than {} holds", type.name);
    if (count > 0 && (!repeats || item.parts.size() > 1)) {
      spend(static_cast<std::size_t>(count) * element.size);
      initialise(bytes + filled, plc::packed, element, repeats ? item.parts[1] : item);
      for (Cell copy = 1; copy < count; ++copy)
        std::copy_n(bytes + filled, element.size, bytes + filled + copy * element.size);
    }
    filled += static_cast<std::uint32_t>(count) * element.size;
  }
}

void Compiler::initialise_fields(std::uint8_t* bytes, const Type& type, const Node& fields) {
  for (const Node& field : fields.parts) {
    const Variable& member = member_of(type, field);
    if (!member.is_member || member.is_reference || member.qualities.constant)
      refuse(field.at, "{} cannot be given an initial value here", quote(member.name));
    initialise(bytes + member.offset, member.form, *member.type, field.parts[0]);
  }
}

}  // namespace crevisim::st
