#include "files/import/list_reader.hpp"

#include <set>

#include "devices/adapter/rack_spec.hpp"
#include "files/import/channel_reader.hpp"
#include "files/plant/plant.hpp"

namespace crevisim::importer {
namespace {

constexpr auto spreadsheet_errors =
    std::to_array<std::string_view>({"#NAME?", "#REF!", "#VALUE!", "#N/A", "#DIV/0!", "#NUM!", "#NULL!", "#BEZUG!",
                                     "#WERT!", "#NV", "#ZAHL!", "#ERROR!"});

bool is_ascii_alphanumeric(unsigned char letter) { return letter < 0x80 && std::isalnum(letter) != 0; }

std::string model_key(std::string_view text) {
  std::string key = lower(text);
  std::erase_if(key, [](char letter) { return !is_ascii_alphanumeric(static_cast<unsigned char>(letter)); });
  return key;
}

/// The model that a cell names, alone or among other words, as in "GT-12DF (16 DI)". Null if it names none or several.
template <class Pointer>
Pointer model_in(std::string_view text, const std::map<std::string, Pointer>& models) {
  if (const auto whole = models.find(model_key(text)); whole != models.end()) return whole->second;
  std::set<Pointer> named;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find_first_of(" ,(/:"));
    if (const auto found = models.find(model_key(word)); found != models.end()) named.insert(found->second);
    text.remove_prefix(std::min(word.size() + 1, text.size()));
  }
  return named.size() == 1 ? *named.begin() : nullptr;
}

/// "3", "03", "Slot 3" or "3번"
std::optional<std::size_t> slot_number(std::string_view text) {
  constexpr auto words = std::to_array<std::string_view>(
      {"", "s", "sl", "slot", "steckplatz", "platz", "no", "nr", "슬롯", "번", "번슬롯"});
  const Numbered slot = numbered(text);
  return find_name(slot.word, words) ? slot.number : std::nullopt;
}

class ListReader {
 public:
  ListReader(const Sheet& sheet, const profile::Catalogue& catalogue, Notes& notes)
      : sheet_(&sheet), catalogue_(&catalogue), notes_(&notes), numbers_(sheet.separator) {
    for (const rack::ModulePtr& module : catalogue.modules()) modules_[model_key(module->model)] = module;
    for (const profile::AdapterPtr& adapter : catalogue.adapters()) adapters_[model_key(adapter->model)] = adapter;
  }

  std::vector<ListedRack> read(const profile::AdapterPtr& adapter) {
    adopt(best_header(*sheet_));
    const auto first = std::ranges::upper_bound(sheet_->rows, header_.row, {}, &Row::number);
    for (auto row = first; row != sheet_->rows.end(); ++row) {
      if (row == first && take_second_heading(*row)) continue;
      const Line line(header_, *row);
      for (const Column column : {Column::min, Column::max, Column::range}) numbers_.learn(line.cell(column));
    }
    for (auto row = std::ranges::upper_bound(sheet_->rows, header_.row, {}, &Row::number); row != sheet_->rows.end();
         ++row)
      read_row(*row);
    if (racks_.empty()) fail("there is no module below the header in row {}", header_.row);
    std::set<std::string> names;
    for (ListedRack& rack : racks_) finish(rack, adapter, names);
    if (!saw_channel_zero_) notes_->add("no channel is 0; channels count from 0, so check that the list's do");
    return std::move(racks_);
  }

 private:
  void adopt(Header header) {
    if (header.known() < 2)
      fail("no row has the headings Slot, Module and Channel; docs/reference/io-lists.md shows a list");
    if (!header.missing().empty())
      fail("row {} looks like the header, but lacks {}", header.row, listed(header.missing(), "and"));
    header_ = std::move(header);
  }

  /// A header may have two rows, as where "Scale" stands over "Min" and "Max".
  bool take_second_heading(const Row& row) {
    const Line line(header_, row);
    const Header below = header_in(row);
    if (slot_number(line.text(Column::slot)) || (line.has(Column::channel) && below[Column::channel] == nullptr) ||
        below.known() < 2)
      return false;
    for (std::size_t index = 0; index < below.cells.size(); ++index) {
      const Cell* const cell = below.cells[index];
      if (cell == nullptr) continue;
      const auto is_above = [&](const Cell* other) { return other != nullptr && other->column == cell->column; };
      std::ranges::replace_if(header_.cells, is_above, nullptr);
      std::erase_if(header_.ignored, is_above);
      header_.cells[index] = cell;
    }
    header_.row = row.number;
    adopt(header_);
    return true;
  }

  void announce_header() {
    if (std::exchange(announced_, header_.row) == header_.row) return;
    if (const auto& rivals = header_.rivals) {
      fail("row {}: the columns {} ({}) and {} ({}) mean the same; rename or remove one", header_.row,
           column_letters(rivals->first->column), rivals->first->text, column_letters(rivals->second->column),
           rivals->second->text);
    }
    std::vector<std::string> names;
    for (const Cell* const cell : header_.ignored) names.push_back(quote(cell->text));
    if (!names.empty() && header_[Column::other_slots] == nullptr)
      notes_->add(formatted("ignored the {} {}", names.size() == 1 ? "column" : "columns", listed(names, "and")));
    last_heading_ = 0;
    for (const Cell* const cell : header_.ignored) last_heading_ = std::max(last_heading_, cell->column);
    for (const Cell* const cell : header_.cells)
      last_heading_ = std::max(last_heading_, cell != nullptr ? cell->column : 0);
  }

  /// Headings between the rows, a repeated header and the like.
  bool is_no_data(const Row& row, const Line& line) {
    if (slot_number(line.text(Column::slot))) return false;
    if (Header again = line.has(Column::slot) ? header_in(row) : Header(); again.missing().empty()) {
      adopt(std::move(again));
      return true;
    }
    if (line.has(Column::channel) || module_in(line) || model_in(line.text(Column::module), adapters_) ||
        line.has(Column::adapter))
      return false;
    if (line.has(Column::tag) && !means_spare(line.text(Column::tag)) && row.cells.size() > 1) return false;
    if (line.has(Column::module) && row.cells.size() > 1 && line.text(Column::slot).find_first_of("0123456789") == 0)
      return false;
    if (line.has(Column::rack)) turn_to_rack(line, true);
    if (!line.has(Column::rack)) notes_->add("there is no channel in it, so it is passed over", line.row());
    return true;
  }

  void check_cells(const Row& row, const Line& line) const {
    for (std::size_t index = 0; index < column_names.size(); ++index) {
      const auto column = static_cast<Column>(index);
      const std::string& text = line.text(column);
      if (text == formula_without_value)
        line.reject(column, "this is a formula without a result; open the workbook and save it, or make the cell text");
      if (text.starts_with('#') && find_name(text, spreadsheet_errors))
        line.reject(column,
                    "this holds the spreadsheet's error {}; a tag such as -B1 needs a cell that is formatted as text",
                    text);
    }
    // An unquoted decimal comma pushes all that follows it one column on.
    const Cell& last = row.cells.back();
    if (sheet_->separator == ',' && last.column > last_heading_)
      fail("row {}, column {}: there are more cells than headings; a cell with a comma in it needs quotes", row.number,
           column_letters(last.column));
  }

  [[nodiscard]] rack::ModulePtr module_in(const Line& line) const {
    return model_in(line.text(Column::module), modules_);
  }

  /// `only_if_used`: it may be a heading that happens to stand in this column.
  void turn_to_rack(const Line& line, bool only_if_used = false) {
    if (line.has(Column::rack)) rack_name_ = line.text(Column::rack);
    if (only_if_used) return;
    const auto [entry, is_new] = rack_numbers_.emplace(lower(rack_name_), racks_.size());
    if (is_new && racks_.size() == plant::Plant::most_devices)
      line.reject(Column::rack, "a plant has at most {} racks", racks_.size());
    if (is_new) racks_.push_back({.name = rack_name_});
    rack_ = &racks_[entry->second];
  }

  void take_adapter(const Line& line, Column column) {
    profile::AdapterPtr adapter = model_in(line.text(column), adapters_);
    if (!adapter) adapter = line.blame(column, [&] { return catalogue_->adapter(line.text(column)); });
    if (rack_->adapter && rack_->adapter != adapter)
      line.reject(column, "this rack's adapter is a {} already", rack_->adapter->model);
    rack_->adapter = last_adapter_ = adapter;
  }

  ListedSlot& fit(const Line& line, Column column, std::size_t number, const rack::ModulePtr& module) {
    if (number < 1 || number > adapter::most_slots)
      line.reject(Column::slot, "there is no slot {}; the modules count from 1, beside the adapter, to {}", number,
                  adapter::most_slots);
    ListedSlot& slot = rack_->slots[number];
    if (!slot.spec) slot = {line.row(), module, module->kind->make(module)};
    if (slot.spec != module)
      line.reject(column, "slot {} has a {} in row {}, and a {} here", number, slot.spec->model, slot.row,
                  module->model);
    return slot;
  }

  void fit_other_slots(const Line& line) {
    for (const std::string_view entry : split(line.text(Column::other_slots), ' ')) {
      const std::size_t colon = entry.find(':');
      fit(line, Column::other_slots, slot_number(entry.substr(0, colon)).value_or(0),
          line.blame(Column::other_slots, [&] { return catalogue_->module(entry.substr(colon + 1)); }));
    }
  }

  void read_row(const Row& row) {
    const Line line(header_, row);
    announce_header();
    if (is_no_data(row, line)) return;
    check_cells(row, line);
    turn_to_rack(line);
    if (line.has(Column::adapter)) take_adapter(line, Column::adapter);
    if (line.has(Column::module) && model_in(line.text(Column::module), adapters_))
      return take_adapter(line, Column::module);
    adapters_above_.try_emplace(lower(rack_name_), last_adapter_);
    if (line.has(Column::other_slots)) fit_other_slots(line);
    if (!line.has(Column::slot) && !line.has(Column::module) && !line.has(Column::channel) && line.has(Column::adapter))
      return;

    if (line.has(Column::slot)) slot_ = slot_number(line.text(Column::slot));
    if (!slot_ && line.has(Column::slot))
      line.reject(Column::slot, "{} is no slot number", quote(line.text(Column::slot)));
    if (!slot_) line.reject(Column::slot, "this is empty, and no row above has a slot");
    if (line.has(Column::module)) module_ = module_in(line);
    if (!module_ && !line.has(Column::module))
      line.reject(Column::module, "this is empty, and no row above has a module");
    if (!module_) module_ = line.blame(Column::module, [&] { return catalogue_->module(line.text(Column::module)); });
    ListedSlot& slot = fit(line, Column::module, *slot_, module_);
    if (line.has(Column::channel)) {
      read_channel(line, numbers_, *rack_, slot, *notes_);
      saw_channel_zero_ = saw_channel_zero_ ||
                          std::ranges::any_of(slot.channels, [](const auto& each) { return each.first.second == 0; });
    } else if (line.has(Column::tag) && !means_spare(line.text(Column::tag)) &&
               slot.spec->inputs.size() + slot.spec->outputs.size() > 0) {
      line.reject(Column::channel, "this is empty, so the tag {} has no channel", quote(line.text(Column::tag)));
    }
  }

  void choose_adapter(ListedRack& rack, const profile::AdapterPtr& wanted) {
    if (!rack.adapter) rack.adapter = adapters_above_[lower(rack.name)];
    if (wanted && rack.adapter && rack.adapter != wanted)
      notes_->add(formatted("--adapter replaces the list's {}", rack.adapter->model));
    if (wanted) rack.adapter = wanted;
    if (rack.adapter) return;
    rack.adapter = catalogue_->adapter(
        !rack.slots.empty() && rack.slots.begin()->second.spec->series == "M" ? "M9222" : "GN-9289");
    notes_->add(formatted("the list names no adapter, so it is a {}; --adapter chooses another", rack.adapter->model));
  }

  /// A device's name stands in URLs and file names.
  void choose_name(ListedRack& rack, std::set<std::string>& taken) {
    if (rack.name.empty() && racks_.size() == 1) return;
    std::string stem;
    for (const char letter : std::string_view(rack.name).substr(0, 56)) {
      const bool fits = is_ascii_alphanumeric(static_cast<unsigned char>(letter)) ||
                        (!stem.empty() && (letter == '_' || letter == '.'));
      if (fits || (!stem.empty() && stem.back() != '-')) stem += fits ? letter : '-';
    }
    if (stem.ends_with('-')) stem.pop_back();
    if (stem.empty()) stem = "rack";
    std::string name = stem;
    for (std::size_t number = taken.size() + 1; !taken.insert(lower(name)).second; ++number)
      name = formatted("{}-{}", stem, number);
    if (name != rack.name) notes_->add(formatted("the rack {} is called {}", quote(rack.name), quote(name)));
    rack.name = name;
  }

  void finish(ListedRack& rack, const profile::AdapterPtr& adapter, std::set<std::string>& names) {
    choose_adapter(rack, adapter);
    choose_name(rack, names);
    std::vector<rack::ModulePtr> modules;
    for (const auto& [number, slot] : rack.slots) {
      if (number != modules.size() + 1) {
        fail(
            "{}: slot {} is missing before this one; a rack has no gaps, so list each module, even one without "
            "channels",
            place_in(header_, slot.row, Column::slot), modules.size() + 1);
      }
      modules.push_back(slot.spec);
      if (const auto why = misfit(*rack.adapter, modules))
        fail("{}: {}", place_in(header_, slot.row, Column::module), *why);
    }
  }

  const Sheet* sheet_;
  const profile::Catalogue* catalogue_;
  Notes* notes_;
  NumberStyle numbers_;
  std::map<std::string, rack::ModulePtr> modules_;
  std::map<std::string, profile::AdapterPtr> adapters_;
  Header header_;
  std::size_t announced_ = 0;
  std::uint32_t last_heading_ = 0;
  bool saw_channel_zero_ = false;

  std::vector<ListedRack> racks_;
  std::map<std::string, std::size_t> rack_numbers_;
  std::map<std::string, profile::AdapterPtr> adapters_above_;  ///< For a rack that names none.
  // What an empty cell repeats
  std::string rack_name_;
  ListedRack* rack_ = nullptr;
  profile::AdapterPtr last_adapter_;
  std::optional<std::size_t> slot_;
  rack::ModulePtr module_;
};

}  // namespace

std::vector<ListedRack> read_list(const Sheet& sheet, const profile::Catalogue& catalogue,
                                  const profile::AdapterPtr& adapter, Notes& notes) {
  return ListReader(sheet, catalogue, notes).read(adapter);
}

}  // namespace crevisim::importer
