#include "devices/iolink/library.hpp"

#include "devices/iolink/parameters.hpp"

namespace crevisim::iolink {
namespace {

constexpr std::size_t entry_count = 128;
constexpr std::size_t entry_words = 24;
constexpr std::uint16_t the_unit_itself = 0xFF00;

namespace at {
constexpr std::size_t selection = 603;
constexpr std::size_t trigger = 611;
constexpr std::size_t reception = 612;
constexpr std::size_t status = 613;
constexpr std::size_t error_code = 614;
constexpr std::size_t selected = 615;
constexpr std::size_t succeeded = 616;
constexpr std::size_t failed = 617;
constexpr std::size_t unfinished = 618;
constexpr std::size_t progress = 619;
constexpr std::size_t success_flags = 620;
constexpr std::size_t failure_flags = 629;
constexpr std::size_t results_end = 637;
constexpr std::size_t entries = 700;
constexpr std::size_t backup_reception = 4125;
constexpr std::size_t backup_status = 4126;
// Within an entry
constexpr std::size_t target = 0;
constexpr std::size_t index = 1;
constexpr std::size_t subindex = 2;
constexpr std::size_t length = 3;
constexpr std::size_t reserved = 7;
constexpr std::size_t data = 8;
}  // namespace at

constexpr std::size_t backed_up_words = Library::monitored_count + 1 - at::entries;

constexpr std::uint16_t clear_results = 0;
constexpr std::uint16_t write_entries = 2;
constexpr std::uint16_t make_backup = 0x4342;
constexpr std::uint16_t erase_backup = 0x4C43;

// In both status registers
constexpr std::uint16_t executing = 1;
constexpr std::uint16_t completed = 2;
constexpr std::uint16_t completed_with_errors = 4;
constexpr std::uint16_t suspended = 8;

constexpr std::size_t start_of(std::size_t entry) { return at::entries + entry_words * entry; }

bool is_writable(std::size_t address) {
  if (address < at::entries) return address <= at::trigger;
  const bool reserved = address < start_of(entry_count) && (address - at::entries) % entry_words == at::reserved;
  return !reserved && (address <= Library::monitored_count || address == Library::backup_trigger);
}

}  // namespace

void Library::restart(ByteView backup) {
  *this = {};
  pack_words(backup, words(at::entries, backed_up_words));
  word(monitored_count) = std::min<std::uint16_t>(word(monitored_count), most_monitored);
}

void Library::write(std::size_t address, std::uint16_t value, MasterUnit& unit, Time now) {
  if (!is_writable(address)) return;
  word(address) = value;
  if (address == at::trigger) trigger(value, unit, now);
  if (address == backup_trigger) back_up(value, unit, now);
}

/// The last entry runs on to the end of the library.
WordSpan Library::data_of(std::size_t entry) {
  const std::size_t first = start_of(entry) + at::data;
  return words(first, (entry + 1 == entry_count ? first_monitored : start_of(entry + 1)) - first);
}

void Library::trigger(std::uint16_t command, MasterUnit& unit, Time now) {
  if (command > write_entries || (transfer_ && command != clear_results)) return;
  if (transfer_) std::exchange(transfer_, nullptr)->cancelled = true;
  waiting_.clear();
  std::ranges::fill(words(at::reception, at::results_end - at::reception), 0);
  if (command == clear_results) return;
  for (std::size_t entry = entry_count; entry-- > 0;) {
    if ((word(at::selection + entry / 16) >> entry % 16 & 1) != 0) waiting_.push_back(entry);
  }
  word(at::reception) = command;
  word(at::status) = executing;
  word(at::selected) = word(at::unfinished) = low_word(waiting_.size());
  begin_next(unit, now);
}

void Library::begin_next(MasterUnit& unit, Time now) {
  while (!waiting_.empty()) {
    const std::size_t entry = waiting_.back();
    const WordView request = words(start_of(entry), at::data);
    const bool to_unit = request[at::target] == the_unit_itself && entry + 1 == entry_count;
    if ((request[at::target] >= port_count && !to_unit) || request[at::subindex] > 0xFF) {
      waiting_.clear();
      word(at::status) = suspended;
      return;
    }
    Transfer transfer{.index = request[at::index], .subindex = low_byte(request[at::subindex])};
    const bool writes = word(at::reception) == write_entries;
    if (request[at::length] > 2 * data_of(entry).size() || (writes && request[at::length] == 0)) {
      conclude({ErrorCode::illegal_length});
      continue;
    }
    if (writes) unpack_words(data_of(entry), transfer.written.emplace(request[at::length]));
    if (!to_unit) {
      transfer_ = unit.port(request[at::target]).begin(std::move(transfer), now);
      return;
    }
    conclude(access_parameter(unit, transfer, now));
  }
  word(at::progress) = 1000;
  word(at::status) = word(at::failed) == 0 ? completed : completed_with_errors;
}

void Library::conclude(const Result& result) {
  const std::size_t entry = waiting_.back();
  waiting_.pop_back();
  const WordSpan data = data_of(entry);
  const std::size_t wanted = word(start_of(entry) + at::length);
  const std::size_t size = wanted == 0 ? result.data.size() : std::min(wanted, result.data.size());
  const ErrorCode error = size > 2 * data.size() ? ErrorCode::illegal_length : result.error;
  const bool good = error == ErrorCode::none;
  if (good && word(at::reception) != write_entries) pack_words(ByteView(result.data).first(size), data);
  if (!good) word(at::error_code) = static_cast<std::uint16_t>(error);
  word((good ? at::success_flags : at::failure_flags) + entry / 16) |= low_word(1U << entry % 16);
  ++word(good ? at::succeeded : at::failed);
  --word(at::unfinished);
  word(at::progress) = low_word(1000 * (word(at::selected) - word(at::unfinished)) / word(at::selected));
}

void Library::advance(MasterUnit& unit, Time now) {
  if (!transfer_ || now < transfer_->due) return;
  conclude(std::exchange(transfer_, nullptr)->result);
  begin_next(unit, now);
}

void Library::back_up(std::uint16_t command, MasterUnit& unit, Time now) {
  if (command != clear_results && command != make_backup && command != erase_backup) return;
  word(at::backup_reception) = command;
  word(at::backup_status) = 0;
  if (command == clear_results) return;
  Bytes content(command == make_backup ? 2 * backed_up_words : 0);
  unpack_words(words(at::entries, backed_up_words), content);
  while (!content.empty() && content.back() == 0) content.pop_back();
  word(at::backup_status) = unit.apply({{{M::library_backup, 0}, content}}, now) ? completed : completed_with_errors;
}

}  // namespace crevisim::iolink
