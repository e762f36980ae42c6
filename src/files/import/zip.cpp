#include "files/import/zip.hpp"

#include <minizip/unzip.h>

#include <array>

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::importer {
namespace {

Zip::Source& source_of(voidpf stream) { return *static_cast<Zip::Source*>(stream); }

uLong read_from_memory(voidpf /*opaque*/, voidpf stream, void* buffer, uLong size) {
  Zip::Source& source = source_of(stream);
  const std::size_t copied = source.bytes.copy(static_cast<char*>(buffer), size, source.at);
  source.at += copied;
  return static_cast<uLong>(copied);
}

long seek_in_memory(voidpf /*opaque*/, voidpf stream, ZPOS64_T offset, int origin) {
  Zip::Source& source = source_of(stream);
  if (origin == ZLIB_FILEFUNC_SEEK_CUR) offset += source.at;
  if (origin == ZLIB_FILEFUNC_SEEK_END) offset += source.bytes.size();
  if (offset > source.bytes.size()) return -1;
  source.at = offset;
  return 0;
}

/// Calls `take` with each name while its file is the current one, until that returns false.
void walk_directory(unzFile archive, const auto& take) {
  for (int status = unzGoToFirstFile(archive); status == UNZ_OK; status = unzGoToNextFile(archive)) {
    std::array<char, 256> name{};
    if (unzGetCurrentFileInfo64(archive, nullptr, name.data(), name.size() - 1, nullptr, 0, nullptr, 0) != UNZ_OK ||
        !take(name.data()))
      break;
  }
}

}  // namespace

Zip::Zip(std::string_view bytes) : source_{bytes} {
  zlib_filefunc64_def functions{
      .zopen64_file = [](voidpf opaque, const void* /*name*/, int /*mode*/) { return opaque; },
      .zread_file = read_from_memory,
      .ztell64_file = [](voidpf /*opaque*/, voidpf stream) -> ZPOS64_T { return source_of(stream).at; },
      .zseek64_file = seek_in_memory,
      .zclose_file = [](voidpf /*opaque*/, voidpf /*stream*/) { return 0; },
      .zerror_file = [](voidpf /*opaque*/, voidpf /*stream*/) { return 0; },
      .opaque = &source_};
  archive_ = unzOpen2_64("", &functions);  // NOLINT(cppcoreguidelines-prefer-member-initializer): it needs `functions`
  if (archive_ == nullptr) fail("it is a zip archive that is damaged or cut short; save it again");
  walk_directory(archive_, [&](std::string_view name) {
    entries_.try_emplace(lower(name), unzGetOffset64(archive_));
    return true;
  });
}

Zip::~Zip() { unzClose(archive_); }

std::vector<std::string> Zip::names(std::size_t most) {
  std::vector<std::string> all;
  walk_directory(archive_, [&](std::string_view name) {
    all.emplace_back(name);
    return all.size() < most;
  });
  return all;
}

std::optional<std::string> Zip::read(const std::string& name) {
  const auto entry = entries_.find(lower(name));
  if (entry == entries_.end() || unzSetOffset64(archive_, entry->second) != UNZ_OK) return std::nullopt;
  std::string content;
  std::array<char, 65536> block{};
  int size = unzOpenCurrentFile(archive_);
  while (size >= 0 && (size = unzReadCurrentFile(archive_, block.data(), block.size())) > 0) {
    unpacked_ += static_cast<std::size_t>(size);
    if (unpacked_ > most_unpacked) fail("it unpacks to more than the limit of {} MiB", most_unpacked >> 20);
    content.append(block.data(), static_cast<std::size_t>(size));
  }
  if (unzCloseCurrentFile(archive_) != UNZ_OK || size < 0) fail("{} in it is damaged; save it again", quote(name));
  return content;
}

}  // namespace crevisim::importer
