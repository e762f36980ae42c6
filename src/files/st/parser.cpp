// The parser's moves and its errors.
#include "files/st/parser.hpp"

#include <algorithm>

#include "base/core/format.hpp"

namespace crevisim::st {
namespace {

/// Other keywords, such as STEP or TASK, are common names of variables, and count only in their places.
// clang-format off
constexpr auto reserved_words = std::to_array<std::string_view>({
  "IF", "THEN", "ELSIF", "ELSE", "END_IF", "CASE", "OF", "END_CASE", "FOR", "TO", "DO", "END_FOR", "WHILE", "END_WHILE",
  "REPEAT", "UNTIL", "END_REPEAT", "RETURN", "EXIT", "AND", "OR", "XOR", "NOT", "MOD", "TRUE", "FALSE",
  "PROGRAM", "END_PROGRAM", "FUNCTION", "END_FUNCTION", "FUNCTION_BLOCK", "END_FUNCTION_BLOCK", "END_TYPE", "STRUCT",
  "END_STRUCT", "END_VAR", "CONFIGURATION", "END_CONFIGURATION", "END_RESOURCE",
});

constexpr std::string_view no_classes = "classes, methods and interfaces are not supported";
constexpr std::string_view no_pointers = "pointers and references are not supported; a VAR_IN_OUT can often stand in";
constexpr std::string_view no_charts = "Sequential Function Chart (SFC) is not supported; write the steps as a CASE";
constexpr std::string_view no_lists = "Instruction List (IL) is not supported; convert it to Structured Text";

constexpr auto unsupported_words = std::to_array<std::pair<std::string_view, std::string_view>>({
  {"CLASS", no_classes}, {"METHOD", no_classes}, {"PROPERTY", no_classes}, {"INTERFACE", no_classes},
  {"EXTENDS", no_classes}, {"IMPLEMENTS", no_classes}, {"ABSTRACT", no_classes}, {"VAR_INST", no_classes},
  {"POINTER", no_pointers}, {"REFERENCE", no_pointers}, {"REF_TO", no_pointers},
  {"INITIAL_STEP", no_charts}, {"STEP", no_charts}, {"TRANSITION", no_charts}, {"ACTION", no_charts},
  {"LD", no_lists}, {"LDN", no_lists}, {"ST", no_lists}, {"STN", no_lists}, {"CAL", no_lists}, {"CALC", no_lists},
  {"JMPC", no_lists}, {"JMPCN", no_lists},
  {"JMP", "jumps and labels, as in Instruction List (IL), are not supported"},
  {"UNION", "unions are not supported"},
  {"NAMESPACE", "namespaces are not supported"}, {"USING", "namespaces and vendor libraries are not supported"},
});

constexpr auto foreign_signs = std::to_array<std::pair<std::string_view, std::string_view>>({
  {"==", "="}, {"!=", "<>"}, {"&&", "AND"}, {"||", "OR"}, {"!", "NOT"}, {"%", "MOD"},
});
// clang-format on

}  // namespace

Parser::Nesting::Nesting(Parser& parser) : parser_(parser) {
  if (++parser_.nesting_ > deepest_nesting)
    parser_.refuse(formatted("this is nested deeper than the limit of {} levels", deepest_nesting));
}

Parser::Parser(std::span<const plc::Source> sources, std::uint32_t file, Unit& unit) : sources_(sources), unit_(unit) {
  if (trim(sources[file].text).starts_with('<'))
    refuse_at(sources, {file, 0}, "XML projects are not supported; export the program as Structured Text");
  tokens_ = tokens_of(sources, file);
  unit.mentions_enable = unit.mentions_enable || std::ranges::any_of(tokens_, [](const Token& token) {
                           return token.word == "EN" || token.word == "ENO";
                         });
}

const Token& Parser::peek(std::size_t ahead) const { return tokens_[std::min(next_ + ahead, tokens_.size() - 1)]; }

bool Parser::sees_any(Names words, std::size_t ahead) const {
  return std::ranges::find(words, peek(ahead).word) != words.end();
}

bool Parser::sees_name(std::size_t ahead) const {
  return peek(ahead).is == Token::Is::name && !sees_any(reserved_words, ahead) && !sees_any(section_names, ahead);
}

const Token& Parser::take() {
  const Token& token = peek();
  ++next_;
  return token;
}

bool Parser::accept(std::string_view word) {
  if (!sees(word)) return false;
  ++next_;
  return true;
}

void Parser::expect(std::string_view word) {
  if (accept(word)) return;
  const Token& last = tokens_[std::min(next_, tokens_.size()) - 1];
  const Position after{last.at.file, last.at.offset + last.size};
  const std::string_view between =
      std::string_view(sources_[after.file].text).substr(after.offset, peek().at.offset - after.offset);
  if (word == ";" && between.find_first_of("\r\n") != std::string_view::npos)
    refuse_at(sources_, after, R"(a ";" is missing at the end of this line)");
  expected(word.size() > 2 || (word[0] >= 'A' && word[0] <= 'Z') ? std::string(word) : quote(word));
}

void Parser::close(std::string_view word, Position opened) {
  if (accept(word)) return;
  const auto is_else_if = [](const Token& first, const Token& second) {
    return first.word == "ELSE" && second.word == "IF" && second.at.offset == first.at.offset + first.size + 1;
  };
  const bool has_else_if = word == "END_IF" && std::ranges::adjacent_find(tokens_, is_else_if) != tokens_.end();
  expected(formatted("{} for the {} at {}{}", word, word.substr(4), place_of(sources_, opened),
                     has_else_if ? " (ELSE IF opens another IF, and ELSIF does not)" : ""));
}

Node Parser::name(std::string_view what) {
  if (!sees_name()) expected(what);
  return {Syntax::name, peek().at, take().text};
}

Node Parser::dotted_name(std::string_view what) {
  Node all = name(what);
  while (accept(".")) all.text += '.' + name(what).text;
  return all;
}

void Parser::add(Node& parent, Node part) const {
  if (part.height == tallest_tree)
    refuse(formatted("this expression has more than the limit of {} operators in a row", tallest_tree));
  parent.height = std::max<std::uint16_t>(parent.height, part.height + 1);
  parent.parts.push_back(std::move(part));
}

Node Parser::around(Syntax is, Position at, Node part) const {
  Node node{is, at};
  add(node, std::move(part));
  return node;
}

void Parser::refuse_unsupported() const {
  for (const auto& [word, why] : unsupported_words) {
    if (sees(word)) refuse(formatted("{}: {}", word, why));
  }
  if (sees("^") || (sees("REF") && sees("=", 1))) refuse(no_pointers);
}

void Parser::expected(std::string_view what, Names near) const {
  refuse_unsupported();
  if (peek().is == Token::Is::end) refuse(formatted("expected {}, but the file ends here", what));
  const std::string_view text = sources_[peek().at.file].text;
  const std::size_t offset = peek().at.offset;
  for (const auto& [sign, ours] : foreign_signs) {
    if (text.substr(offset).starts_with(sign) || (offset > 0 && text.substr(offset - 1).starts_with(sign)))
      refuse(formatted("Structured Text has no {}; write {}", quote(sign), quote(ours)));
  }
  const auto nearest = near_name(peek().text, near);
  refuse(formatted("expected {}, not {}{}", what, quote(text.substr(offset, peek().size)),
                   nearest ? formatted("; did you mean {}?", *nearest) : ""));
}

Unit parse(std::span<const plc::Source> sources) {
  Unit unit;
  for (std::uint32_t file = 0; file < sources.size(); ++file) Parser(sources, file, unit).read_file();
  return unit;
}

}  // namespace crevisim::st
