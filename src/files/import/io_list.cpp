// Finds the sheet that holds the list.
#include "files/import/io_list.hpp"

#include "base/json/encoding.hpp"
#include "files/import/list_reader.hpp"
#include "files/import/zip.hpp"

namespace crevisim::importer {
namespace {

std::string text_of_file(std::string_view bytes, const Options& options, Notes& notes) {
  if (bytes.starts_with("\xD0\xCF\x11\xE0"))
    fail("it is an old .xls workbook, or one with a password; save it as .xlsx without one, or as CSV");
  const bool is_unicode = bytes.starts_with("\xEF\xBB\xBF") || bytes.find('\0') != std::string_view::npos;
  // Without a byte-order mark, Korean in UTF-16 has no zero among its first bytes.
  const bool lacks_mark =
      bytes.find('\0') != std::string_view::npos && !bytes.starts_with("\xFF\xFE") && !bytes.starts_with("\xFE\xFF");
  const std::size_t line_end =
      std::min(bytes.find(std::string_view("\n\0", 2)), bytes.find(std::string_view("\r\0", 2)));
  std::string text = json::to_utf8(lacks_mark ? (line_end % 2 == 0 ? "\xFF\xFE" : "\xFE\xFF") + std::string(bytes)
                                              : std::string(bytes));
  const std::optional<CodePage> page = options.code_page && !is_unicode ? options.code_page : likely_code_page(text);
  if (!page) return text;
  if (is_unicode) fail("it is marked as Unicode, but holds bytes that are not; save it again");
  if (!options.code_page)
    notes.add(
        formatted("it is not UTF-8, and is taken as {}; --encoding says otherwise", name_of(*page, code_page_names)));
  return decoded(text, *page);
}

const Sheet& chosen_sheet(const std::vector<Sheet>& sheets, const Options& options, Notes& notes) {
  if (sheets.empty() || sheets.front().rows.empty()) fail("it is empty");
  std::vector<std::string_view> names;
  std::vector<std::string> lists;
  const Sheet* best = &sheets.front();
  for (const Sheet& sheet : sheets) {
    names.emplace_back(sheet.name);
    const Header header = best_header(sheet);
    const bool is_list = !sheet.hidden && header.missing().empty();
    if (lists.empty() && (is_list || header.known() > best_header(*best).known())) best = &sheet;
    if (is_list) lists.push_back(quote(sheet.name));
  }
  if (options.sheet) return sheets[pick_name(*options.sheet, names, "sheet")];
  if (lists.size() > 1) fail("the sheets {} each hold a list; choose one with --sheet NAME", listed(lists, "and"));
  if (sheets.size() > 1) notes.add(formatted("of its {} sheets, only {} is read", sheets.size(), quote(best->name)));
  return *best;
}

}  // namespace

Imported import_io_list(std::string_view bytes, const profile::Catalogue& catalogue, const Options& options) {
  Notes notes;
  std::vector<Sheet> sheets;
  if (Zip::is_archive(bytes)) {
    sheets = read_xlsx(bytes);
  } else {
    if (options.sheet) fail("--sheet is for a workbook, and this is a text file");
    sheets.push_back(read_csv(text_of_file(bytes, options, notes)));
  }
  const Sheet& sheet = chosen_sheet(sheets, options, notes);
  try {
    std::string text = file_text(read_list(sheet, catalogue, options.adapter, notes));
    return {std::move(text), notes.lines()};
  } catch (const Error& error) {
    if (sheets.size() == 1) throw;
    fail("sheet {}, {}", quote(sheet.name), error.what());
  }
}

}  // namespace crevisim::importer
