#include "files/import/numbers.hpp"

#include <algorithm>
#include <cmath>

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::importer {
namespace {

constexpr std::string_view digits = "0123456789";

bool is_digit_at(std::string_view text, std::size_t at) {
  return at < text.size() && digits.find(text[at]) != std::string_view::npos;
}

/// Digits with single signs between them, from the start of `text`.
std::string_view number_at(std::string_view text) {
  std::size_t size = 0;
  for (bool more = true; more; size += more ? 1 : 0) {
    size = std::min(text.find_first_not_of(digits, size), text.size());
    const bool three_follow = is_digit_at(text, size + 1) && is_digit_at(text, size + 2) &&
                              is_digit_at(text, size + 3) && !is_digit_at(text, size + 4);
    more = is_digit_at(text, size + 1) &&
           (text[size] == '.' || text[size] == ',' || (three_follow && (text[size] == ' ' || text[size] == '\'')));
  }
  return text.substr(0, size);
}

/// Which of point and comma the number shows to be the decimal sign; 0 if it does not.
char decimal_sign_in(std::string_view number) {
  const std::size_t last = number.find_last_of(".,");
  if (last == std::string_view::npos) return 0;
  const std::size_t first = number.find_first_of(".,' ");
  if (first != last)
    return number.find(number[last]) == last ? number[last] : static_cast<char>('.' + ',' - number[last]);
  const bool could_be_thousands = number.size() - last == 4 && last <= 3 && number[0] != '0';
  return could_be_thousands ? '\0' : number[last];
}

/// Calls `take` with each number in `text` and with what stands before it. Returns the rest.
std::string_view each_number(std::string_view text, const auto& take) {
  for (std::size_t at = text.find_first_of(digits); at != std::string_view::npos; at = text.find_first_of(digits)) {
    const std::string_view number = number_at(text.substr(at));
    take(text.substr(0, at), number);
    text.remove_prefix(at + number.size());
  }
  return text;
}

}  // namespace

Numbered numbered(std::string_view text) {
  if (const auto measure = text.find("E+") != std::string_view::npos ? split_measure(text) : std::nullopt) {
    if (measure->unit.empty() && measure->number >= 0 && measure->number < 1e6 &&
        measure->number == std::floor(measure->number))
      return {static_cast<std::size_t>(measure->number)};
  }
  const std::size_t first = std::min(text.find_first_of(digits), text.size());
  const std::size_t end = std::min(text.find_first_not_of(digits, first), text.size());
  const std::string_view rest = text.substr(end);
  const bool is_whole = first == 0 && (rest == ".0" || rest == ",0" || rest == ".00" || rest == ",00");
  Numbered found{.word = lower(text.substr(0, first)) + (is_whole ? "" : lower(rest))};
  std::erase_if(found.word,
                [](char letter) { return std::string_view(" #_.").find(letter) != std::string_view::npos; });
  if (first > 1 && text[first - 1] == '-') std::erase(found.word, '-');
  if (const auto number = parse_integer(text.substr(first, end - first))) found.number = *number;
  return found;
}

void NumberStyle::learn(const Cell& cell) {
  if (cell.is_number) return;
  each_number(cell.text, [&](std::string_view /*before*/, std::string_view number) {
    saw_point_ = saw_point_ || decimal_sign_in(number) == '.';
    saw_comma_ = saw_comma_ || decimal_sign_in(number) == ',';
  });
}

std::string NumberStyle::plain(const Cell& cell) const {
  if (cell.is_number) return cell.text;
  char of_the_sheet = saw_point_ ? '.' : ',';
  if (saw_point_ == saw_comma_) of_the_sheet = saw_point_ ? '\0' : usual_;
  std::string text;
  const std::string_view rest = each_number(cell.text, [&](std::string_view before, std::string_view number) {
    const char decimal = decimal_sign_in(number) != 0 ? decimal_sign_in(number) : of_the_sheet;
    if (decimal == 0 && number.find_first_of(".,") != std::string_view::npos)
      fail("{} could have thousands or decimals; write it without a sign for thousands, or with more or fewer decimals",
           quote(number));
    text += before == "−" || before == "–" ? "-" : before;
    const std::size_t whole = std::min(number.find(decimal), number.size());
    for (std::size_t at = 0; at < number.size(); ++at) {
      if (is_digit_at(number, at) || at == whole) {
        text += at == whole ? '.' : number[at];
      } else if (at > whole || (whole - at) % 4 != 0) {
        fail("{} is no number", quote(number));
      }
    }
  });
  return text.append(rest);
}

}  // namespace crevisim::importer
