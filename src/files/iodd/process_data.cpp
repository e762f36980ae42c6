#include "files/iodd/process_data.hpp"

#include "devices/device/user_units.hpp"
#include "files/profile/iolink_device_reader.hpp"

namespace crevisim::iodd {
namespace {

/// One ProcessData element, and the value of the parameter that selects it.
struct Layout {
  Node node;
  std::optional<std::int64_t> value;
  std::map<VariableKey, Node> menu_entries;
};

struct DataField {
  std::string stem;  ///< What it would be called if it were alone.
  Item item;
  std::optional<Scaling> scaling;
  std::string name;
  std::string source;
  std::vector<std::int64_t> values;  ///< Of the layouts that have it.

  [[nodiscard]] bool is_alike(const DataField& other) const {
    return stem == other.stem && item.type == other.item.type && item.offset == other.item.offset &&
           item.bits == other.item.bits && scaling == other.scaling && item.allowed() == other.item.allowed();
  }
  /// The same measurement in another place, resolution or unit.
  [[nodiscard]] bool can_follow(const DataField& other) const {
    if (stem != other.stem || !other.source.empty() || scaling.has_value() != other.scaling.has_value()) return false;
    return scaling && other.scaling ? converted(0, other.scaling->unit, scaling->unit).has_value()
                                    : item.type == other.item.type && item.bits == other.item.bits;
  }
};

/// A signal has at most 32 bits, so a string becomes its bytes, and a long number its two halves.
std::vector<DataField> pieces_of(const Item& item, const std::string& stem) {
  std::vector<DataField> pieces;
  const auto add = [&](std::string name, std::size_t offset, std::size_t bits, Item::Type type) {
    pieces.push_back(
        {std::move(name), {.type = type, .bits = bits, .offset = item.offset + offset, .name = item.name}});
  };
  if (item.type == Item::Type::text || item.type == Item::Type::octets) {
    for (std::size_t byte = 0; byte < item.bits / 8; ++byte)
      add(formatted("{:.50}_{}", stem, byte), item.bits - 8 * (byte + 1), 8, Item::Type::natural);
  } else {
    add(formatted("{:.50}_high", stem), 32, item.bits - 32,
        item.type == Item::Type::integer ? item.type : Item::Type::natural);
    add(formatted("{:.50}_low", stem), 0, 32, Item::Type::natural);
  }
  return pieces;
}

void add_range(const DataField& field, Members& members) {
  const Item& item = field.item;
  const std::vector<LevelRange> allowed = item.allowed();
  // Single values alone only name some of the numbers that a device may send.
  if (item.ranges.empty() || allowed.empty() || item.bits == 1 || allowed.front().low == allowed.back().high) return;
  if (item.type == Item::Type::real && (allowed.front().low < -1e12 || allowed.back().high > 1e12)) return;
  members.add("min", allowed.front().low).add("max", allowed.back().high);
  // Beside the range, they are codes for states such as an overload.
  const std::vector<LevelRange> measured = Item{.type = item.type, .bits = item.bits, .ranges = item.ranges}.allowed();
  if (!field.scaling || item.type == Item::Type::real || measured.empty()) return;
  const LevelRange scale{measured.front().low, measured.back().high};
  if (scale.low < scale.high && scale != LevelRange{allowed.front().low, allowed.back().high})
    members.add("full_scale", formatted("[{}, {}]", scale.low, scale.high));
}

class DataReader {
 public:
  DataReader(Document& document, const Menus& menus, const Parameters& parameters)
      : document_(&document), menus_(&menus) {
    std::vector<Node> all = children_of(child_of(document.function(), "ProcessDataCollection"), "ProcessData");
    // The layout that a new device has comes first, so that its fields get the plain names.
    std::ranges::stable_partition(all,
                                  [&](Node each) { return parameters.holds_at_first(child_of(each, "Condition")); });
    for (const Node each : all) add_layout(each, parameters, all.size() > 1);
  }

  void add(bool inputs, Members& device) {
    fields_.clear();
    std::size_t bits = 0;
    for (const Layout& layout : layouts_) {
      const Node data = child_of(layout.node, inputs ? "ProcessDataIn" : "ProcessDataOut");
      if (data.empty()) continue;
      const std::size_t own_bits = data.attribute("bitLength").as_uint();
      if (own_bits < 1 || own_bits > 8 * iolink::most_process_bytes)
        fail("its process data have {} bits, and IO-Link carries 1 to {}", quote(data.attribute("bitLength").value()),
             8 * iolink::most_process_bytes);
      if (bits == 0) bits = own_bits;
      if (bytes_for_bits(own_bits) == bytes_for_bits(bits)) {
        add_fields(layout, data, inputs, 8 * bytes_for_bits(bits));
      } else {
        document_->warn("these layouts have another length than the first, and are left out", id_of(data));
      }
    }
    if (bits == 0) return;
    Members fields;
    for (const DataField& field : fields_) fields.add(field.name, members_of(field).on_one_line());
    device.add(inputs ? "inputs" : "outputs",
               Members().add("bytes", bytes_for_bits(bits)).add("fields", fields.on_many_lines()).on_one_line());
  }

 private:
  static std::string id_of(Node node) { return one_line(node.attribute("id").value(), 64); }

  void add_layout(Node node, const Parameters& parameters, bool has_others) {
    const Node condition = child_of(node, "Condition");
    const Parameters::Number* const selector = parameters.in(condition);
    const double value = number_in(condition, "value").value_or(-1);
    Layout layout{node};
    if (has_others && selector != nullptr && value >= 0 && value <= UINT8_MAX)
      layout.value = static_cast<std::int64_t>(value);
    if (layouts_.empty() && layout.value) selector_ = selector;
    const bool is_selectable =
        layout.value && selector == selector_ && std::ranges::count(layouts_, layout.value, &Layout::value) == 0;
    if (!layouts_.empty() && !is_selectable)
      return document_->warn("no value of a known parameter selects these layouts, so they are left out", id_of(node));
    layout.menu_entries = menus_->entries(*document_, [&](Node other) {
      return selector != nullptr && parameters.in(other) == selector ? number_in(other, "value") == value
                                                                     : parameters.holds_at_first(other);
    });
    layouts_.push_back(std::move(layout));
  }

  [[nodiscard]] static Node menu_entry(const Layout& layout, bool inputs, std::size_t subindex) {
    const std::string id = inputs ? "V_ProcessDataIn" : "V_ProcessDataOut";
    for (const std::string& each : {id + "put", id}) {
      if (const auto found = layout.menu_entries.find({each, subindex}); found != layout.menu_entries.end())
        return found->second;
    }
    return {};
  }

  void add_fields(const Layout& layout, Node data, bool inputs, std::size_t bits) {
    const std::optional<Shape> shape = shape_of(*document_, data, id_of(data));
    const std::map<std::size_t, Node> own_entries =
        menus_->entries_of_process_data(*document_, data.attribute("id").value());
    const std::string title = document_->text_of(data, "Name");
    for (Item item : shape ? shape->items : std::vector<Item>()) {
      if (item.subindex == 0 || shape->is_array) item.name = trim(title + ' ' + item.name);
      std::string stem = plain_name(item.name);
      if (stem.empty()) stem = item.subindex == 0 ? "value" : formatted("item_{}", item.subindex);
      if (item.offset + item.bits > bits) {
        document_->warn("these lie beyond the process data, and are left out", stem);
      } else if (item.is_number()) {
        const std::size_t subindex = shape->is_array ? 0 : item.subindex;
        const Node entry =
            own_entries.contains(subindex) ? own_entries.at(subindex) : menu_entry(layout, inputs, subindex);
        add_field({stem, item, item.bits > 1 ? scaling_in(*document_, entry, stem) : std::nullopt}, layout, inputs);
      } else {
        if (item.type != Item::Type::octets)
          document_->warn("these are no numbers of up to 32 bits, so they are cut into raw pieces", stem);
        for (DataField& piece : pieces_of(item, stem)) add_field(std::move(piece), layout, inputs);
      }
    }
  }

  void add_field(DataField field, const Layout& layout, bool inputs) {
    const std::int64_t value = layout.value.value_or(0);
    const auto is_elsewhere = [&](const DataField& other) { return other.values.back() != value; };
    document_->spend(fields_.size() * (1 + field.item.singles.size() + field.item.ranges.size()) / 16);
    const auto alike = std::ranges::find_if(
        fields_, [&](const DataField& other) { return is_elsewhere(other) && other.is_alike(field); });
    if (alike != fields_.end()) return alike->values.push_back(value);
    if (fields_.size() == profile::most_iolink_fields)
      return document_->warn("these are beyond the limit on fields, and are left out", field.stem);
    const auto source = std::ranges::find_if(
        fields_, [&](const DataField& other) { return is_elsewhere(other) && field.can_follow(other); });
    if (inputs && source != fields_.end()) field.source = source->name;
    if (inputs) input_stems_.insert(field.stem);
    field.name = names_.give(!inputs && input_stems_.contains(field.stem) ? field.stem + "_out" : field.stem);
    field.values = {value};
    fields_.push_back(std::move(field));
  }

  [[nodiscard]] Members members_of(const DataField& field) const {
    const Item& item = field.item;
    Members members;
    members.add("offset", item.offset);
    if (item.bits > 1) members.add("bits", item.bits);
    if (item.type == Item::Type::integer && item.bits > 1) members.add("signed", true);
    if (item.type == Item::Type::real) members.add("float", true);
    add_range(field, members);
    if (const auto& scaling = field.scaling) {
      members.add_text("unit", scaling->unit).add("step", scaling->gradient);
      if (scaling->offset != 0) members.add("zero", scaling->offset);
    }
    if (!field.source.empty()) members.add_text("from", field.source);
    if (selector_ != nullptr && field.values.size() < layouts_.size())
      members.add("if", Members()
                            .add_text("parameter", selector_->name)
                            .add("values", formatted("[{}]", fmt::join(field.values, ", ")))
                            .on_one_line());
    if (!item.name.empty()) members.add_text("description", one_line(item.name, 400));
    return members;
  }

  Document* document_;
  const Menus* menus_;
  const Parameters::Number* selector_ = nullptr;
  std::vector<Layout> layouts_;
  NameGiver names_{{"in", "out"}};
  std::set<std::string> input_stems_;
  std::vector<DataField> fields_;
};

}  // namespace

void add_process_data(Document& document, const Menus& menus, const Parameters& parameters, Members& device) {
  DataReader reader(document, menus, parameters);
  reader.add(true, device);
  reader.add(false, device);
}

}  // namespace crevisim::iodd
