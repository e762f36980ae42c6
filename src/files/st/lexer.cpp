#include "files/st/lexer.hpp"

#include <algorithm>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "devices/plc/letters.hpp"
#include "devices/plc/literals.hpp"

namespace crevisim::st {
namespace {

constexpr std::size_t most_tokens = 1'000'000;
constexpr std::size_t longest_name = 255;

/// Word processors and web pages bring the later ones.
constexpr auto spaces = std::to_array<std::string_view>(
    {" ", "\t", "\n", "\r", "\f", "\v", "\xC2\xA0", "\xA0", "\xEF\xBB\xBF", "\xE3\x80\x80", "\xE2\x80\x8B"});
constexpr auto long_symbols = std::to_array<std::string_view>({":=", "=>", "<=", ">=", "<>", "**", ".."});

struct TimePrefix {
  std::string_view word;
  Kind kind;
  std::string_view example;
};
constexpr std::string_view time_example = "T#1m30s, in whole milliseconds from 0 to 49 days";
constexpr std::string_view date_example = "D#2024-02-29, from 1970 to 2106";
constexpr std::string_view moment_example = "DT#2024-02-29-12:00:00, from 1970 to 2106";
constexpr auto time_prefixes = std::to_array<TimePrefix>({{"T", Kind::time, time_example},
                                                          {"TIME", Kind::time, time_example},
                                                          {"LT", Kind::ltime, "LTIME#1s500us"},
                                                          {"LTIME", Kind::ltime, "LTIME#1s500us"},
                                                          {"D", Kind::date, date_example},
                                                          {"DATE", Kind::date, date_example},
                                                          {"TOD", Kind::time_of_day, "TOD#23:59:59.5"},
                                                          {"TIME_OF_DAY", Kind::time_of_day, "TOD#23:59:59.5"},
                                                          {"DT", Kind::date_and_time, moment_example},
                                                          {"DATE_AND_TIME", Kind::date_and_time, moment_example}});

bool starts_with_any(std::string_view text, std::string_view letters) {
  return !text.empty() && letters.find(text[0]) != std::string_view::npos;
}

bool starts_with_digit(std::string_view text) { return starts_with_any(text, "0123456789"); }

std::size_t space_in_front(std::string_view text) {
  const auto* const space = std::ranges::find_if(spaces, [&](std::string_view each) { return text.starts_with(each); });
  return space == spaces.end() ? 0 : space->size();
}

std::size_t name_in_front(std::string_view text) {
  std::size_t size = 0;
  while (size < text.size()) {
    const char letter = text[size];
    const bool is_plain =
        letter == '_' || (letter >= '0' && letter <= '9') || ((letter | 0x20) >= 'a' && (letter | 0x20) <= 'z');
    if (!is_plain && ((letter & 0x80) == 0 || space_in_front(text.substr(size)) > 0)) break;
    size += std::max<std::size_t>(1, utf8_length(text.substr(size)));
  }
  return size;
}

class Lexer {
 public:
  Lexer(std::span<const plc::Source> sources, std::uint32_t file)
      : sources_(sources), file_(file), rest_(sources[file].text) {}

  std::vector<Token> all() {
    do {
      while (skip_one()) continue;
      token_ = {.at = here()};
      if (tokens_.size() == most_tokens)
        refuse(formatted("the file has more than the limit of {} words and signs; split it", most_tokens));
      if (!rest_.empty()) take_token();
      token_.size = here().offset - token_.at.offset;
      tokens_.push_back(std::move(token_));
    } while (tokens_.back().is != Token::Is::end);
    return std::move(tokens_);
  }

 private:
  [[nodiscard]] Position here() const {
    return {file_, static_cast<std::uint32_t>(sources_[file_].text.size() - rest_.size())};
  }
  [[noreturn]] void refuse(std::string_view why) const { refuse_at(sources_, token_.at, why); }

  std::string_view take(std::size_t size) {
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  void skip_past(std::string_view closing, std::string_view what) {
    const std::size_t end = rest_.find(closing, closing.size());
    if (end == std::string_view::npos) refuse(formatted("this {} has no {} to close it", what, closing));
    take(end + closing.size());
  }

  void skip_nested_comment() {
    std::size_t depth = 0;
    do {
      if (rest_.empty()) refuse("this comment has no *) to close it; each (* inside it needs one too");
      const bool opens = rest_.starts_with("(*");
      const bool closes = rest_.starts_with("*)");
      depth = depth + (opens ? 1 : 0) - (closes ? 1 : 0);
      take(opens || closes ? 2 : 1);
    } while (depth > 0);
  }

  void skip_pragma() {
    if (rest_.starts_with("{{")) refuse("C code in a pragma is not supported");
    const std::string_view inside = trim(rest_.substr(1, 16));
    // Skipping these would run both branches.
    if (same_name(inside.substr(0, name_in_front(inside)), "IF") && rest_.find("{END_IF") != std::string_view::npos)
      refuse("conditional compilation is not supported; keep one of the branches");
    skip_past("}", "pragma");
  }

  bool skip_one() {
    token_.at = here();
    // The OpenPLC Editor appends whole C files in lines of the last two forms.
    if (rest_.starts_with("//") || rest_.starts_with("(*DBG:") || rest_.starts_with("(*FILE:")) {
      take(rest_.find_first_of("\r\n"));
    } else if (rest_.starts_with("(*")) {
      skip_nested_comment();
    } else if (rest_.starts_with("/*")) {
      skip_past("*/", "comment");
    } else if (rest_.starts_with('{')) {
      skip_pragma();
    } else {
      take(space_in_front(rest_));
    }
    return here().offset != token_.at.offset;
  }

  void take_token() {
    if (starts_with_digit(rest_)) return take_number();
    if (starts_with_any(rest_, "'\"")) return take_string();
    if (rest_[0] == '%') return take_address();
    if (rest_[0] == '`') return take_quoted_name();
    if (name_in_front(rest_) > 0) return take_name();
    const bool is_long = std::ranges::find(long_symbols, rest_.substr(0, 2)) != long_symbols.end();
    token_.is = Token::Is::symbol;
    token_.word = take(is_long ? 2 : 1);
  }

  void take_name() {
    token_.is = Token::Is::name;
    token_.text = take(name_in_front(rest_));
    if (token_.text.size() > longest_name) refuse(formatted("a name has at most {} letters", longest_name));
    token_.word = upper(token_.text);
    const auto* const prefix = std::ranges::find(time_prefixes, token_.word, &TimePrefix::word);
    if (prefix == time_prefixes.end() || !rest_.starts_with('#')) return;
    take(rest_.find_first_not_of(' ', 1));
    const auto value = plc::take_temporal(rest_, prefix->kind);
    if (!value || name_in_front(rest_) > 0)
      refuse(formatted("this is no {}; write it like {}", name_of(prefix->kind, plc::kind_names), prefix->example));
    token_ = {.is = Token::Is::literal, .at = token_.at, .literal = {prefix->kind, *value}};
  }

  void take_quoted_name() {
    const std::size_t end = rest_.substr(0, longest_name).find_first_of("`\r\n", 1);
    if (end == std::string_view::npos || end == 1 || rest_[end] != '`') refuse("this name has no ` to close it");
    token_.is = Token::Is::name;
    token_.text = take(end + 1).substr(1, end - 1);
  }

  void take_number() {
    token_.is = Token::Is::literal;
    const std::string_view after = rest_.substr(std::min(rest_.find_first_not_of("0123456789_"), rest_.size()));
    const bool numbers_a_bit = !tokens_.empty() && tokens_.back().word == ".";
    const bool has_fraction = after.starts_with('.') && starts_with_digit(after.substr(1));
    const bool has_exponent = starts_with_any(after, "eE") && starts_with_any(after.substr(1), "+-0123456789");
    if (!numbers_a_bit && (has_fraction || has_exponent)) {
      const auto number = plc::take_real(rest_);
      if (!number) refuse("this number is beyond an LREAL");
      token_.literal = {Kind::lreal, plc::cell_of(*number, Kind::lreal), Typing::open};
    } else if (const auto number = plc::take_unsigned(rest_); number > std::uint64_t{INT64_MAX}) {
      token_.literal = {Kind::uint64, static_cast<Cell>(*number)};
    } else if (number) {
      token_.literal = {Kind::int64, static_cast<Cell>(*number),
                        after.starts_with('#') ? Typing::pattern : Typing::open};
    } else {
      refuse("this is no number of up to 64 bits");
    }
    if (name_in_front(rest_) > 0 || rest_.starts_with('#'))
      refuse("this is no number; write it like 255, 16#FF, 2#1010, 2.5 or T#500ms");
  }

  void take_string() {
    const char quote_mark = take(1)[0];
    token_.is = Token::Is::literal;
    token_.literal.kind = quote_mark == '"' ? Kind::wstring : Kind::string;
    while (true) {
      const std::size_t end = rest_.find_first_of(std::string{quote_mark, '$', '\r', '\n'});
      token_.text += plc::stored_form(take(end), token_.literal.kind);
      if (rest_.empty() || starts_with_any(rest_, "\r\n"))
        refuse(formatted("this string has no {} to close it on its line", quote_mark));
      if (take(1)[0] == quote_mark) return;
      const std::int64_t code = take_escape();
      token_.text += static_cast<char>(code);
      if (quote_mark == '"') token_.text += static_cast<char>(code >> 8);
    }
  }

  std::int64_t take_escape() {
    constexpr std::string_view written = "$'\"LNPRTlnprt";
    constexpr std::string_view meant = "$'\"\n\n\f\r\t\n\n\f\r\t";
    if (starts_with_any(rest_, written)) return meant[written.find(take(1))];
    const std::size_t size = 2 * std::size_t{size_of(token_.literal.kind)};
    const std::string digits(take(size));
    if (digits.size() < size || digits.find_first_not_of("0123456789ABCDEFabcdef") != std::string::npos)
      refuse("in a string, $ starts $$, $', $N, $R, $T or a code such as $0A");
    return parse_integer("0x" + digits).value();
  }

  void take_address() {
    std::size_t size = 1 + name_in_front(rest_.substr(1));
    // After a byte or a word, a point picks a bit as it does after any variable.
    const bool is_bit = size < 3 || !starts_with_any(rest_.substr(2), "BWDLbwdl");
    while (is_bit && rest_.substr(size).starts_with('.') && starts_with_digit(rest_.substr(size + 1)))
      size += 1 + name_in_front(rest_.substr(size + 1));
    if (size <= 3 && !starts_with_digit(rest_.substr(size - 1)) && rest_.substr(size).starts_with('*')) ++size;
    token_.is = size == 1 ? Token::Is::symbol : Token::Is::address;
    (size == 1 ? token_.word : token_.text) = upper(take(size));
  }

  std::span<const plc::Source> sources_;
  std::uint32_t file_;
  std::string_view rest_;
  Token token_;
  std::vector<Token> tokens_;
};

}  // namespace

void refuse_at(std::span<const plc::Source> sources, Position at, std::string_view why) {
  fail("{}: {}\n{}", place_of(sources, at), why, excerpt_at(sources, at));
}

std::string upper(std::string_view text) {
  std::string capitals(text);
  for (char& letter : capitals)
    letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  return capitals;
}

std::vector<Token> tokens_of(std::span<const plc::Source> sources, std::uint32_t file) {
  return Lexer(sources, file).all();
}

}  // namespace crevisim::st
