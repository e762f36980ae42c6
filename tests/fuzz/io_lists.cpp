// An I/O list, as text or as the parts of a workbook. What is imported must be a rack file that loads.
#include <zlib.h>

#include "files/import/io_list.hpp"
#include "fuzz/targets.hpp"
#include "support/test_rack.hpp"

namespace crevisim::fuzz {
namespace {

/// An archive's checksums would stop every mutation at the door, so the input's pieces are packed here.
std::string workbook_of(std::string_view pieces) {
  const std::vector<std::string_view> parts = split(pieces, '|');
  std::string archive;
  std::string directory;
  const auto put = [](std::string& to, std::size_t number, std::size_t size) {
    for (; size > 0; --size, number >>= 8) to += static_cast<char>(number);
  };
  const auto add = [&](std::string_view name, std::string_view content) {
    std::string entry(10, '\0');  // Stored, with no date
    put(entry, crc32(0, as_bytes(content).data(), static_cast<uInt>(content.size())), 4);
    put(entry, content.size() * 0x100000001, 8);
    put(entry, name.size(), 4);
    directory += "PK\x01\x02  " + entry + std::string(10, '\0');
    put(directory, archive.size(), 4);
    directory += name;
    archive.append("PK\x03\x04").append(entry).append(name).append(content);
  };
  add("xl/workbook.xml", R"(<workbook><sheets><sheet name="a" id="1"/></sheets></workbook>)");
  add("xl/_rels/workbook.xml.rels", R"(<a><b Id="1" Target="sheet"/><b Type="/sharedStrings" Target="texts"/></a>)");
  add("xl/sheet", parts.front());
  add("xl/texts", parts.back());
  std::string end("PK\x05\x06\0\0\0\0\x04\0\x04\0", 12);
  put(end, directory.size(), 4);
  put(end, archive.size(), 6);
  return archive + directory + end;
}

}  // namespace

void io_lists(ByteView input) {
  const std::string_view text = as_text(input);
  const std::string bytes = text.starts_with('<') ? workbook_of(text) : std::string(text);
  std::string rack;
  may_refuse([&] { rack = importer::import_io_list(bytes, test::built_in_catalogue(), {}).text; });
  if (rack.empty()) return;
  const std::string error =
      test::error_of([&] { plant::Plant(json::Document("", rack).root(), test::built_in_catalogue()); });
  require(error == "no error", error.c_str());
}

}  // namespace crevisim::fuzz
