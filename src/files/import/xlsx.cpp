// Workbooks as Office Open XML has them (ECMA-376, part 1).
#include <algorithm>
#include <map>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "files/import/sheet.hpp"
#include "files/import/xml.hpp"
#include "files/import/zip.hpp"

namespace crevisim::importer {
namespace {

constexpr std::size_t most_sheets = 1000;
constexpr std::size_t last_column = 16383;
/// Each takes some hundred bytes in memory.
constexpr std::ptrdiff_t most_elements = 20'000'000;

class XmlPart : Pinned {
 public:
  XmlPart(Zip& zip, const std::string& name) : text_(zip.read(name).value_or("")) {
    if (text_.empty()) return;
    if (std::ranges::count(text_, '<') + std::ranges::count(text_, '=') > 2 * most_elements)
      fail("{} in it has more than the limit of {} elements", quote(name), most_elements);
    const auto result =
        document_.load_buffer_inplace(text_.data(), text_.size(), pugi::parse_default | pugi::parse_ws_pcdata_single);
    if (result.status != pugi::status_ok)
      fail("{} in it is damaged ({}); save it again", quote(name), result.description());
  }

  [[nodiscard]] pugi::xml_node root() const { return document_.document_element(); }

 private:
  std::string text_;
  pugi::xml_document document_;
};

/// The parts that `part` refers to, by their ids and by the last word of their types.
std::map<std::string, std::string> relations_of(Zip& zip, const std::string& part) {
  const std::string folder = part.substr(0, part.rfind('/') + 1);
  const XmlPart list(zip, formatted("{}_rels/{}.rels", folder, part.substr(folder.size())));
  std::map<std::string, std::string> targets;
  for (const pugi::xml_node relation : list.root()) {
    const std::string target = relation.attribute("Target").value();
    const std::string type = relation.attribute("Type").value();
    targets[relation.attribute("Id").value()] = targets['/' + type.substr(type.rfind('/') + 1)] =
        target.starts_with('/') ? target.substr(1) : folder + target;
  }
  return targets;
}

/// "_x000D_" stands for a character that XML cannot hold.
std::string unescaped(std::string_view text) {
  std::string result;
  for (std::size_t at = text.find("_x"); at != std::string_view::npos; at = text.find("_x")) {
    const bool fits = text.size() >= at + 7 && text[at + 6] == '_';
    const auto code = fits ? parse_integer("0x" + std::string(text.substr(at + 2, 4))) : std::nullopt;
    result += text.substr(0, at + (code ? 0 : 2));
    if (code) append_utf8(result, static_cast<std::uint32_t>(*code));
    text.remove_prefix(at + (code ? 7 : 2));
  }
  return result.append(text);
}

/// Plain or in runs, but without the hints on pronunciation.
std::string text_in(pugi::xml_node item) {
  std::string text;
  for (const pugi::xml_node part : item) {
    if (is_called(part.name(), "t")) text += part.child_value();
    if (is_called(part.name(), "r")) text += child_of(part, "t").child_value();
  }
  return unescaped(text);
}

struct Place {
  std::size_t column = 0;
  std::size_t row = 0;
};

/// "B7"
Place place_of(std::string_view name) {
  const std::size_t letters = std::min(name.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ"), name.size());
  std::size_t column = 0;
  for (const char letter : name.substr(0, std::min<std::size_t>(letters, 4)))
    column = 26 * column + static_cast<std::size_t>(letter - 'A' + 1);
  const std::int64_t row = parse_integer(name.substr(letters)).value_or(0);
  if (column == 0 || column > last_column + 1 || row < 1) fail("it is damaged: {} is no cell's name", quote(name));
  return {column - 1, static_cast<std::size_t>(row)};
}

class WorkbookReader {
 public:
  explicit WorkbookReader(std::string_view bytes) : zip_(bytes) {}

  std::vector<Sheet> read() {
    const std::string main = relations_of(zip_, "")["/officeDocument"];
    const XmlPart workbook(zip_, main.ends_with(".xml") ? main : "xl/workbook.xml");
    const pugi::xml_node listed = child_of(workbook.root(), "sheets");
    if (listed.empty()) fail("it is a zip archive, but no .xlsx workbook and no IODD; save a list as .xlsx or as CSV");
    auto targets = relations_of(zip_, main.empty() ? "xl/workbook.xml" : main);
    const XmlPart texts(zip_, targets["/sharedStrings"]);
    for (const pugi::xml_node item : texts.root()) {
      if (is_called(item.name(), "si")) shared_.push_back(text_in(item));
    }
    std::vector<Sheet> sheets;
    for (const pugi::xml_node entry : listed) {
      if (sheets.size() == most_sheets) fail("it has more than the limit of {} sheets", most_sheets);
      const std::string_view state = entry.attribute("state").value();
      Sheet& sheet = sheets.emplace_back(Sheet{entry.attribute("name").value(), !state.empty() && state != "visible"});
      const XmlPart part(zip_,
                         targets[entry.find_attribute([](auto each) { return is_called(each.name(), "id"); }).value()]);
      if (part.root().empty()) fail("it is damaged: the sheet {} is missing", quote(sheet.name));
      read_rows(child_of(part.root(), "sheetData"), sheet);
      for (const pugi::xml_node merged : child_of(part.root(), "mergeCells"))
        fill_down(merged.attribute("ref").value(), sheet);
    }
    std::erase_if(sheets, [](const Sheet& sheet) { return sheet.rows.empty(); });
    return sheets;
  }

 private:
  void read_rows(pugi::xml_node data, Sheet& sheet) {
    std::size_t number = 0;
    for (const pugi::xml_node line : data) {
      const std::size_t before = std::exchange(number, line.attribute("r").as_ullong(number + 1));
      if (number <= before || number > most_rows)
        fail("it is damaged: the sheet {} has a row {} after {}", quote(sheet.name), number, before);
      Row row{number};
      std::size_t column = 0;
      for (const pugi::xml_node cell : line) {
        if (const pugi::xml_attribute name = cell.attribute("r"); !name.empty()) column = place_of(name.value()).column;
        read_cell(cell, row, column++);
      }
      if (!row.cells.empty()) sheet.rows.push_back(std::move(row));
    }
  }

  void read_cell(pugi::xml_node cell, Row& row, std::size_t column) {
    const std::string_view type = cell.attribute("t").value();
    const std::string_view value = child_of(cell, "v").child_value();
    if (type == "inlineStr") return budget_.add(row, column, text_in(child_of(cell, "is")));
    if (value.empty() && type != "str" && !child_of(cell, "f").empty())
      return budget_.add(row, column, formula_without_value);
    if (value.empty()) return;
    if (type == "s") {
      const auto index = static_cast<std::size_t>(parse_integer(value).value_or(-1));
      if (index >= shared_.size())
        fail("it is damaged: the text of the cell {}{} is missing", column_letters(column), row.number);
      return budget_.add(row, column, shared_[index]);
    }
    const auto number = type.empty() || type == "n" ? split_measure(value) : std::nullopt;
    if (!number) return budget_.add(row, column, unescaped(value));
    // A spreadsheet shows 15 figures, which hide that 0.1 is stored as 0.10000000000000001.
    budget_.add(row, column,
                value.size() < 15 && value.find_first_of(".eE") == std::string_view::npos
                    ? std::string(value)
                    : formatted("{:.15g}", number->number),
                true);
  }

  /// A cell that is merged downwards counts for each of its rows. One that is merged sideways is a heading.
  void fill_down(std::string_view range, Sheet& sheet) {
    const std::size_t colon = range.find(':');
    if (colon == std::string_view::npos) return;
    const Place first = place_of(range.substr(0, colon));
    const Place last = place_of(range.substr(colon + 1));
    auto row = std::ranges::lower_bound(sheet.rows, first.row, {}, &Row::number);
    if (row == sheet.rows.end() || row->number != first.row) return;
    const auto cell_in = [&](Row& searched) {
      merge_steps_ += searched.cells.size();
      if (merge_steps_ > 20 * most_cells) fail("it has too many merged cells");
      return std::ranges::find(searched.cells, first.column, &Cell::column);
    };
    const auto top = cell_in(*row);
    if (top == row->cells.end()) return;
    for (++row; row != sheet.rows.end() && row->number <= last.row; ++row) {
      // LibreOffice keeps what stood in the covered cells, out of sight.
      if (const auto covered = cell_in(*row); covered != row->cells.end()) row->cells.erase(covered);
      budget_.add(*row, first.column, top->text, top->is_number);
    }
  }

  Zip zip_;
  std::vector<std::string> shared_;
  Budget budget_;
  std::size_t merge_steps_ = 0;
};

}  // namespace

std::vector<Sheet> read_xlsx(std::string_view bytes) { return WorkbookReader(bytes).read(); }

}  // namespace crevisim::importer
