#include "faces/cli/command.hpp"
#include "files/import/io_list.hpp"
#include "files/import/sheet.hpp"
#include "files/iodd/iodd.hpp"

namespace crevisim::cli {
namespace {

struct ImportOptions {
  std::string file;
  std::optional<std::string> adapter;
  std::optional<std::string> sheet;
  std::optional<std::string> encoding;
  ProfileOptions profiles;
};

int import_list(const ImportOptions& given) {
  const auto catalogue = given.profiles.load();
  importer::Options options{.sheet = given.sheet};
  if (given.adapter) options.adapter = catalogue->adapter(*given.adapter);
  if (given.encoding)
    options.code_page =
        static_cast<importer::CodePage>(pick_name(*given.encoding, importer::code_page_names, "encoding"));
  const std::string bytes = os::read_file(given.file, importer::largest_file);
  importer::Imported imported;
  try {
    const bool is_iodd = iodd::is_iodd(bytes);
    if (is_iodd && (given.adapter || given.sheet || given.encoding))
      fail("this is an IODD, and --adapter, --sheet and --encoding are for I/O lists");
    imported = is_iodd ? iodd::import_profile(bytes) : importer::import_io_list(bytes, *catalogue, options);
  } catch (const Error& error) {
    fail("{}: {}", printable(given.file), error.what());
  }
  for (const std::string& note : imported.notes) complain(formatted("{}: {}", printable(given.file), note));
  print(imported.text);
  return exit_success;
}

}  // namespace

void add_import(CommandLine& line) {
  const auto options = std::make_shared<ImportOptions>();
  CLI::App& command =
      *line.app().add_subcommand("import", "Print the rack file for an I/O list, or the device profile for an IODD");
  command.add_option("FILE", options->file, "A .csv, .tsv, .txt or .xlsx file, or an IODD as .xml or .zip")
      ->required()
      ->type_name("");
  command.add_option("--adapter", options->adapter, "The adapter of its racks [the list's, or GN-9289]")
      ->type_name("MODEL");
  command.add_option("--sheet", options->sheet, "Which sheet of a workbook [the one with a list]")->type_name("NAME");
  command.add_option("--encoding", options->encoding, "Of a text file that is not Unicode [a guess]")
      ->type_name("windows-1252|cp850|cp949");
  options->profiles.add_to(command);
  line.on(command, [options] { return import_list(*options); });
}

}  // namespace crevisim::cli
