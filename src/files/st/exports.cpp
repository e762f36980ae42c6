// What a runtime must know of the variables: which are signals, which are retained, and which lie in the images.
#include <algorithm>

#include "base/core/random.hpp"
#include "files/st/compiler.hpp"
#include "files/st/standard.hpp"

namespace crevisim::st {
namespace {

constexpr std::size_t most_shown_of_an_array = 1000;
constexpr std::size_t most_elements_shown = 20'000;
constexpr std::size_t most_shown = 100'000;

}  // namespace

struct Compiler::Walk {
  std::string path;
  bool is_shown = true;
  bool is_constant = false;
  bool is_preset = false;
  std::optional<std::size_t> record;      ///< In Program::retained.
  std::optional<std::size_t> array_ends;  ///< How many elements are shown when this array has had its share.
};

void Compiler::export_variables() {
  for (const Variable& variable : globals_.variables) {
    if (!idle_instances_.contains(&variable)) walk_variable(variable, 0, {});
  }
}

void Compiler::walk_variable(const Variable& variable, std::uint32_t base, Walk walk) {
  if (variable.is_hidden || variable.is_in(Section::external) || variable.is_in(Section::temporary) ||
      variable.is_in(Section::in_out))
    return;
  const Step step(*this, variable.at.file > 0 ? variable.at : at_);
  const bool is_standard = variable.owner != nullptr && variable.owner->is_standard();
  const std::string stem = walk.path.empty() ? "" : walk.path + '.';
  walk.path = stem + variable.name;
  spend(walk.path.size());
  walk.is_shown = walk.is_shown && !(is_standard && variable.is_in(Section::local));
  walk.is_constant = walk.is_constant || variable.qualities.constant;
  Cell reference = plc::reference_to(variable.offset + (variable.is_member ? base : 0), variable.form);
  if (variable.is_reference) {
    reference = plc::peek<Cell>(&program_.memory[plc::address_in(reference)]);
    if (reference == 0) refuse(variable.at, "{} has no address; give it one here, or in VAR_CONFIG", quote(walk.path));
  }
  if (variable.is_located || variable.is_reference) {
    walk.record.reset();
    walk.is_preset = preset_addresses_.contains(reference);
  }
  // A timer's start means nothing after the clock has begun again.
  if (variable.qualities.retain == false || walk.is_constant ||
      (is_standard && variable.owner->scope.find("ET") != nullptr)) {
    walk.record.reset();
  } else if (variable.qualities.retain && !walk.record && setting_.retained_bytes > 0) {
    walk.record = program_.retained.size();
    program_.retained.push_back({Random(0).fork(lower(walk.path)).next()});
  }
  const std::size_t signals = program_.visibles.size();
  walk_value(*variable.type, reference, walk);
  for (const auto& [name, alias] : pin_aliases) {
    if (is_standard && name == variable.name && signals < program_.visibles.size())
      program_.by_name.emplace(lower(stem + std::string(alias)), signals);
  }
}

void Compiler::walk_value(const Type& type, Cell reference, const Walk& walk) {
  if (!walk.is_shown && !walk.record && !walk.is_preset && !type.has_kept) return;
  if (type.shape == Type::Shape::array) return walk_array(type, plc::address_in(reference), walk);
  if (type.members == nullptr) return export_leaf(type, reference, walk);
  for (const Variable& member : type.members->variables) walk_variable(member, plc::address_in(reference), walk);
}

void Compiler::walk_array(const Type& type, std::uint32_t address, Walk walk) {
  if (!walk.array_ends) walk.array_ends = std::min(elements_shown_ + most_shown_of_an_array, most_elements_shown);
  const std::string stem = walk.path.ends_with(']') ? walk.path.substr(0, walk.path.size() - 1) + ',' : walk.path + '[';
  for (std::uint32_t offset = 0; offset < type.size; offset += type.element->size) {
    walk.is_shown = walk.is_shown && elements_shown_ < *walk.array_ends;
    if (!walk.is_shown && !walk.record && !walk.is_preset && !type.has_kept) return;
    std::vector<std::string> indices;
    std::uint32_t stride = type.size;
    for (const Bounds& bounds : type.dimensions) {
      stride /= static_cast<std::uint32_t>(bounds.count());
      indices.push_back(std::to_string(bounds.low + offset / stride % bounds.count()));
    }
    walk.path = stem + joined(indices, ",") + ']';
    spend(64 + walk.path.size());
    walk_value(*type.element, plc::reference_to(address + offset, plc::packed), walk);
  }
}

void Compiler::export_leaf(const Type& type, Cell reference, const Walk& walk) {
  const plc::Leaf leaf{reference, type.kind, type.capacity(), location_at(reference)};
  if (walk.record) {
    retained_bytes_ += leaf.packed_size();
    if (retained_bytes_ > setting_.retained_bytes)
      refuse(at_, "this takes the RETAIN variables past the {} bytes that the controller has", setting_.retained_bytes);
    plc::Retained& record = program_.retained[*walk.record];
    record.key =
        Random(record.key).fork(lower(walk.path)).fork(leaf.capacity << 8 | static_cast<unsigned>(leaf.kind)).next();
    record.leaves.push_back(leaf);
  }
  if (walk.is_preset) program_.presets.push_back({leaf, walk.record});
  if (!walk.is_shown || (walk.array_ends && elements_shown_ >= *walk.array_ends)) return;
  if (walk.array_ends) ++elements_shown_;
  if (program_.visibles.size() - elements_shown_ == most_shown)
    refuse(at_, "the program has more than the limit of {} variables outside arrays", most_shown);
  program_.by_name.emplace(lower(walk.path), program_.visibles.size());
  program_.visibles.push_back(
      {walk.path, leaf, type.labels,
       type.limits ? std::optional(std::pair(type.limits->low, type.limits->high)) : std::nullopt, walk.is_constant});
}

std::optional<plc::Location> Compiler::location_at(Cell reference) const {
  const std::uint32_t address = plc::address_in(reference);
  if (address >= program_.first_variable) return std::nullopt;
  plc::Location location{plc::Area::flags};
  while (address < address_at(location)) location.area = static_cast<plc::Area>(static_cast<int>(location.area) - 1);
  location.byte = address - address_at(location);
  if (const Cell form = reference >> 32; form >= plc::first_bit)
    location.bit = static_cast<std::uint8_t>(form - plc::first_bit);
  return location;
}

void Compiler::export_stretches() {
  // A few bytes too many cost less than another stretch.
  constexpr std::uint32_t widest_gap = 32;
  auto& stretches = program_.stretches;
  for (const auto& [address, end] : used_of_images_) {
    const plc::Location location = location_at(address).value();
    if (stretches.empty() || stretches.back().area != location.area ||
        address > stretches.back().address + stretches.back().size + widest_gap)
      stretches.push_back({location.area, location.byte, 0, address});
    stretches.back().size = std::max(stretches.back().size, end - stretches.back().address);
  }
  // The second copies are ours, and do not count against the program's limit.
  for (plc::Stretch& each : stretches) {
    each.as_read = static_cast<std::uint32_t>(program_.memory.size());
    program_.memory.resize(each.as_read + each.size);
  }
}

}  // namespace crevisim::st
