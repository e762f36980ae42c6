#include "devices/plc/literals.hpp"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>

namespace crevisim::plc {
namespace {

constexpr std::uint64_t millisecond = 1'000'000;
constexpr std::uint64_t second = 1000 * millisecond;
constexpr std::uint64_t day = 86'400 * second;

struct TimeUnit {
  std::string_view name;
  std::uint64_t nanoseconds;
};
constexpr auto time_units = std::to_array<TimeUnit>({{"d", day},
                                                     {"h", 3600 * second},
                                                     {"m", 60 * second},
                                                     {"s", second},
                                                     {"ms", millisecond},
                                                     {"us", 1000},
                                                     {"ns", 1}});

unsigned digit_at(std::string_view text, std::size_t at) {
  const char letter = at < text.size() ? text[at] : ' ';
  if (letter >= '0' && letter <= '9') return static_cast<unsigned>(letter - '0');
  return (letter | 0x20) >= 'a' && (letter | 0x20) <= 'z' ? static_cast<unsigned>((letter | 0x20) - 'a' + 10) : 99;
}

bool take_sign(std::string_view& text, char sign) {
  if (!text.starts_with(sign)) return false;
  text.remove_prefix(1);
  return true;
}

std::optional<std::uint64_t> take_digits(std::string_view& text, unsigned base = 10) {
  if (digit_at(text, 0) >= base) return std::nullopt;
  std::uint64_t number = 0;
  for (; digit_at(text, 0) < base || text.starts_with('_'); text.remove_prefix(1)) {
    if (text[0] == '_') continue;
    if (number > (UINT64_MAX - digit_at(text, 0)) / base) return std::nullopt;
    number = number * base + digit_at(text, 0);
  }
  return number;
}

/// In billionths; 0 if no point follows.
std::uint64_t take_fraction(std::string_view& text) {
  if (!text.starts_with('.') || digit_at(text, 1) > 9) return 0;
  text.remove_prefix(1);
  std::uint64_t billionths = 0;
  for (std::uint64_t worth = second / 10; digit_at(text, 0) < 10; worth /= 10, text.remove_prefix(1))
    billionths += digit_at(text, 0) * worth;
  return billionths;
}

std::optional<std::uint64_t> take_duration(std::string_view& text) {
  std::uint64_t total = 0;
  do {
    const auto count = take_digits(text);
    const std::uint64_t billionths = take_fraction(text);
    std::array<char, 3> name{};
    for (std::size_t size = 0; size < 2 && digit_at(text, 0) >= 10 && digit_at(text, 0) < 36; text.remove_prefix(1))
      name[size++] = static_cast<char>(text[0] | 0x20);
    const auto* const unit = std::ranges::find(time_units, std::string_view(name.data()), &TimeUnit::name);
    if (!count || unit == time_units.end() || *count >= (UINT64_MAX - total) / unit->nanoseconds) return std::nullopt;
    total += *count * unit->nanoseconds + (unit->nanoseconds >= second ? unit->nanoseconds / second * billionths
                                                                       : unit->nanoseconds * billionths / second);
    take_sign(text, '_');
  } while (digit_at(text, 0) < 10);
  return total;
}

std::optional<std::uint64_t> take_date(std::string_view& text) {
  const std::uint64_t year = take_digits(text).value_or(0);
  const std::uint64_t month = take_sign(text, '-') ? take_digits(text).value_or(0) : 0;
  const std::uint64_t number = take_sign(text, '-') ? take_digits(text).value_or(0) : 0;
  if (year < 1970 || year > 2106 || month > 12 || number > 31) return std::nullopt;
  const auto date = std::chrono::year(static_cast<int>(year)) / static_cast<int>(month) / static_cast<int>(number);
  if (!date.ok()) return std::nullopt;
  return static_cast<std::uint64_t>(std::chrono::sys_days(date).time_since_epoch().count()) * day;
}

std::optional<std::uint64_t> take_time_of_day(std::string_view& text) {
  const std::uint64_t hours = take_digits(text).value_or(99);
  const std::uint64_t minutes = take_sign(text, ':') ? take_digits(text).value_or(99) : 99;
  const std::uint64_t seconds = digit_at(text, 1) < 10 && take_sign(text, ':') ? take_digits(text).value_or(99) : 0;
  if (hours > 23 || minutes > 59 || seconds > 59) return std::nullopt;
  return ((hours * 60 + minutes) * 60 + seconds) * second + take_fraction(text);
}

class TextWriter {
 public:
  explicit TextWriter(TextBuffer& buffer) : buffer_(&buffer), end_(buffer.data()) {}

  [[nodiscard]] std::string_view text() const { return {buffer_->data(), end_}; }
  void put(std::string_view words) { end_ = std::ranges::copy(words, end_).out; }
  void put_number(auto number) { end_ = std::to_chars(end_, buffer_->data() + buffer_->size(), number).ptr; }

  void put_field(std::string_view before, std::uint64_t number, std::uint64_t least = 10) {
    put(before);
    for (; least > 1 && number < least; least /= 10) put("0");
    put_number(number);
  }

  void put_duration(std::string_view prefix, std::uint64_t nanoseconds) {
    put(prefix);
    if (nanoseconds == 0) put("0ms");
    for (const TimeUnit& unit : time_units) {
      if (nanoseconds < unit.nanoseconds) continue;
      put_number(nanoseconds / unit.nanoseconds);
      put(unit.name);
      nanoseconds %= unit.nanoseconds;
    }
  }

  void put_date(std::string_view prefix, std::uint64_t seconds) {
    const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(seconds / 86'400))};
    put_field(prefix, static_cast<unsigned>(static_cast<int>(date.year())));
    put_field("-", static_cast<unsigned>(date.month()));
    put_field("-", static_cast<unsigned>(date.day()));
  }

  void put_time_of_day(std::string_view prefix, std::uint64_t milliseconds) {
    put_field(prefix, milliseconds / 3'600'000);
    put_field(":", milliseconds / 60'000 % 60);
    put_field(":", milliseconds / 1000 % 60);
    if (milliseconds % 1000 != 0) put_field(".", milliseconds % 1000, 100);
  }

 private:
  TextBuffer* buffer_;
  char* end_;
};

}  // namespace

std::optional<std::uint64_t> take_unsigned(std::string_view& text) {
  const auto number = take_digits(text);
  if (!number || (*number != 2 && *number != 8 && *number != 10 && *number != 16) || !take_sign(text, '#'))
    return number;
  take_sign(text, '_');
  return take_digits(text, static_cast<unsigned>(*number));
}

std::optional<double> take_real(std::string_view& text) {
  std::array<char, 400> digits{};
  std::size_t size = 0;
  std::size_t taken = 0;
  for (; taken < text.size() && size < digits.size() && text.find_first_of("0123456789._eE+-", taken) == taken;
       ++taken) {
    if (text[taken] != '_') digits[size++] = text[taken];
  }
  double number = 0;
  const auto [end, problem] = std::from_chars(digits.data(), digits.data() + size, number);
  if (problem != std::errc()) return std::nullopt;
  text.remove_prefix(taken - static_cast<std::size_t>(digits.data() + size - end));
  return number;
}

std::optional<Cell> take_temporal(std::string_view& text, Kind kind) {
  std::optional<std::uint64_t> nanoseconds;
  if (is_duration(kind)) {
    nanoseconds = take_duration(text);
  } else {
    nanoseconds = kind == Kind::time_of_day ? take_time_of_day(text) : take_date(text);
  }
  if (nanoseconds && kind == Kind::date_and_time) {
    const auto clock = take_sign(text, '-') ? take_time_of_day(text) : std::nullopt;
    nanoseconds = clock ? std::optional(*nanoseconds + *clock) : std::nullopt;
  }
  if (!nanoseconds || kind == Kind::ltime) return nanoseconds;
  if (kind == Kind::time && *nanoseconds % millisecond != 0) return std::nullopt;
  const std::uint64_t count = *nanoseconds / (kind == Kind::time || kind == Kind::time_of_day ? millisecond : second);
  return count <= UINT32_MAX ? std::optional(static_cast<Cell>(count)) : std::nullopt;
}

std::string_view text_of(Cell value, Kind kind, TextBuffer& buffer) {
  TextWriter writer(buffer);
  const auto count = static_cast<std::uint64_t>(value);
  switch (kind) {
    case Kind::boolean: return value != 0 ? "TRUE" : "FALSE";
    case Kind::real: writer.put_number(static_cast<float>(real_in(value))); break;
    case Kind::lreal: writer.put_number(real_in(value)); break;
    case Kind::time: writer.put_duration("T#", count * millisecond); break;
    case Kind::ltime: writer.put_duration("LTIME#", count); break;
    case Kind::date: writer.put_date("D#", count); break;
    case Kind::time_of_day: writer.put_time_of_day("TOD#", count); break;
    case Kind::date_and_time:
      writer.put_date("DT#", count);
      writer.put_time_of_day("-", count % 86'400 * 1000);
      break;
    default: is_signed(kind) ? writer.put_number(value) : writer.put_number(count);
  }
  if (is_real(kind) && writer.text().find_first_of(".ein") == std::string_view::npos) writer.put(".0");
  return writer.text();
}

}  // namespace crevisim::plc
