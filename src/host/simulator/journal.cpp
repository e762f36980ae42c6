#include "host/simulator/journal.hpp"

#include <new>

namespace crevisim::simulator {
namespace {

constexpr std::size_t lines_of_a_kind = 10;
constexpr std::size_t most_warnings_kept = 200;
constexpr std::size_t bytes_for_all_pages = std::size_t{8} << 20;
constexpr std::size_t smallest_page = 4096;
constexpr std::size_t largest_page = std::size_t{1} << 20;
constexpr std::size_t longest_part = 512;

std::string words_for(const Journal::Entry& entry) {
  if (const auto* const change = std::get_if<Journal::ConnectionChange>(&entry.what))
    return to_string(change->event, change->why);
  const auto* const exchange = std::get_if<harness::Exchange>(&entry.what);
  return exchange != nullptr ? to_string(*exchange) : to_string(std::get<harness::BusExchange>(entry.what));
}

}  // namespace

/// Stands before the bytes of an entry's three parts.
struct Journal::Head {
  enum class Is : std::uint8_t { exchange, bus_exchange, connection, shared_connection };

  // With an initializer list in its place, the compiler would first clear the whole head, which is slow.
  Head(const harness::Client& from, Moment at) : client(from), moment(at) {}

  harness::Client client;
  Moment moment;
  fault::Kinds faults;
  modbus::Header header;
  Is is = Is::exchange;
  std::uint8_t outcome = 0;
  std::array<std::uint16_t, 3> sizes{};
  std::optional<BusWrite> write;

  /// Where a head can stand, after so many bytes of a page.
  static std::size_t next_place(std::size_t used) { return (used + alignof(Head) - 1) / alignof(Head) * alignof(Head); }
};

Journal::Journal(harness::Stage& stage, std::size_t devices)
    : page_bytes_(std::clamp(bytes_for_all_pages / devices, smallest_page, largest_page)),
      books_(devices),
      subscription_(stage.observers, *this) {}

[[gnu::noinline]] void Journal::turn_page(harness::Harness& harness) {
  Book& book = books_[harness.number()];
  book.device = &harness;
  book.lost_until = std::exchange(book.last_in_older, book.last);
  std::swap(book.older, book.newer);
  // NOLINTNEXTLINE(*-avoid-c-arrays)
  if (!book.newer.bytes) book.newer.bytes = std::make_unique_for_overwrite<std::uint8_t[]>(page_bytes_);
  book.newer.used = 0;
  book.full_at = page_bytes_ - sizeof(Head) - 3 * longest_part + 1;
}

/// Writes one entry. The caller says in its head what it is, and adds up to three parts.
class Journal::Pen : crevisim::Pinned {
 public:
  Pen(Journal& journal, harness::Harness& harness, const harness::Client& client) {
    Book& book = journal.books_[harness.number()];
    if (book.newer.used >= book.full_at) journal.turn_page(harness);
    page_ = &book.newer;
    std::uint8_t* const start = &page_->bytes[page_->used];
    head_ = new (start) Head(client, {book.last = ++journal.entries_, harness.now()});
    end_ = start + sizeof(Head);
  }
  ~Pen() { page_->used = Head::next_place(static_cast<std::size_t>(end_ - page_->bytes.get())); }

  [[nodiscard]] Head& head() const { return *head_; }
  void add(ByteView part) {
    std::uint16_t& size = head_->sizes[parts_++];
    if (part.empty()) return;
    part = part.first(std::min(part.size(), longest_part));
    size = low_word(part.size());
    end_ = copy_bytes(part, end_);
  }

 private:
  Page* page_ = nullptr;
  Head* head_ = nullptr;
  std::uint8_t* end_ = nullptr;
  std::size_t parts_ = 0;
};

[[gnu::flatten]] void Journal::exchanged(harness::Harness& harness, const harness::Client& client,
                                         const harness::Exchange& exchange) {
  Pen pen(*this, harness, client);
  pen.head().outcome = static_cast<std::uint8_t>(exchange.fate);
  pen.head().header = exchange.header;
  pen.head().faults = exchange.faults;
  pen.add(exchange.request);
  pen.add(exchange.reply);
  pen.add(as_bytes(exchange.why));
}

void Journal::bus_exchanged(harness::Harness& harness, const harness::Client& client,
                            const harness::BusExchange& exchange) {
  Pen pen(*this, harness, client);
  pen.head().is = Head::Is::bus_exchange;
  pen.head().outcome = static_cast<std::uint8_t>(exchange.outcome.kind);
  pen.head().faults = exchange.faults;
  pen.head().write = exchange.write;
  pen.add(exchange.message);
  pen.add(as_bytes(exchange.outcome.asked));
  pen.add(as_bytes(exchange.outcome.answer));
}

void Journal::connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                         std::string_view why) {
  Pen pen(*this, harness, client);
  pen.head().is = Head::Is::connection;
  pen.head().outcome = static_cast<std::uint8_t>(event);
  pen.add(as_bytes(why));
}

void Journal::shared_connection(harness::Harness& harness, const harness::Client& client,
                                harness::ConnectionEvent event) {
  const Pen pen(*this, harness, client);
  pen.head().is = Head::Is::shared_connection;
  pen.head().outcome = static_cast<std::uint8_t>(event);
}

std::vector<Journal::Entry> Journal::traffic(harness::Harness& device) const {
  std::vector<Entry> entries;
  const Book& book = books_[device.number()];
  for (const Page* const page : {&book.older, &book.newer}) {
    for (std::size_t at = 0; at < page->used;) {
      const Head& head = *std::launder(reinterpret_cast<const Head*>(&page->bytes[at]));
      const std::uint8_t* next = &page->bytes[at + sizeof head];
      const auto take = [&](std::size_t size) { return ByteView(std::exchange(next, next + size), size); };
      const std::array parts{take(head.sizes[0]), take(head.sizes[1]), take(head.sizes[2])};
      at = Head::next_place(static_cast<std::size_t>(next - page->bytes.get()));
      Entry& entry = entries.emplace_back(Entry{head.moment, &device, head.client});
      if (head.is == Head::Is::exchange) {
        entry.what = harness::Exchange{head.header, parts[0], parts[1], as_text(parts[2]), harness::Fate{head.outcome},
                                       head.faults};
      } else if (head.is == Head::Is::bus_exchange) {
        entry.what = harness::BusExchange{
            {BusOutcome::Kind{head.outcome}, std::string(as_text(parts[1])), std::string(as_text(parts[2]))},
            parts[0],
            head.faults,
            head.write};
      } else {
        entry.what = ConnectionChange{harness::ConnectionEvent{head.outcome}, as_text(parts[0]),
                                      head.is == Head::Is::shared_connection};
      }
    }
  }
  return entries;
}

std::uint64_t Journal::lost_until(const harness::Harness& device) const { return books_[device.number()].lost_until; }

Journal::Moment Journal::injected(const harness::Harness& device, fault::FaultId fault) const {
  return books_[device.number()].faults.at(fault);
}

void Journal::note(const harness::Harness& device, std::string event) {
  if (events_.size() == lines_of_a_kind) events_.pop_front();
  events_.push_back({{++entries_, device.now()}, &device, std::move(event)});
}

void Journal::fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) {
  if (event != fault::Event::fired)
    note(harness, formatted("fault {}: {}", name_of(event, fault::event_names), fault.spec.json.substr(0, 200)));
  if (event == fault::Event::added) books_[harness.number()].faults[fault.id] = events_.back().moment;
  if (event == fault::Event::removed) books_[harness.number()].faults.erase(fault.id);
}

void Journal::notice(harness::Harness& harness, Severity severity, std::string_view text) {
  note(harness, std::string(text));
  if (severity < Severity::warning) return;
  if (warnings_.size() == most_warnings_kept) warnings_.pop_front();
  warnings_.emplace_back(events_.back()).severity = severity;
}

void Journal::was_reset(harness::Harness& harness) {
  books_[harness.number()] = {};
  std::erase_if(warnings_, [&](const Event& each) { return each.device == &harness; });
}

std::vector<std::string> Journal::lines() const {
  std::map<std::uint64_t, std::string> in_order;
  const auto add = [&](Moment moment, const harness::Harness& device, const std::string& who, const std::string& what) {
    const auto time = std::chrono::floor<std::chrono::milliseconds>(moment.time.time_since_epoch());
    in_order[moment.number] = printable(formatted("{:9.3f} s  {} {} {}", to_seconds(time), device.name(), who, what));
  };
  for (const Book& book : books_) {
    if (book.last == 0 || (in_order.size() == lines_of_a_kind && book.last < in_order.begin()->first)) continue;
    std::vector<Entry> entries = traffic(*book.device);
    std::erase_if(entries, [](const Entry& entry) {
      const auto* const change = std::get_if<ConnectionChange>(&entry.what);
      return change != nullptr && change->is_shared;
    });
    for (const Entry& entry : std::span(entries).last(std::min(entries.size(), lines_of_a_kind)))
      add(entry.moment, *entry.device, to_string(entry.client), words_for(entry));
    while (in_order.size() > lines_of_a_kind) in_order.erase(in_order.begin());
  }
  for (const Event& event : events_) add(event.moment, *event.device, "**", event.text);
  std::vector<std::string> lines;
  for (auto& [number, line] : in_order) lines.push_back(std::move(line));
  return lines;
}

}  // namespace crevisim::simulator
