#pragma once

#include "base/core/text.hpp"
#include "files/st/syntax.hpp"

namespace crevisim::st {

/// Reads one file by recursive descent.
class Parser {
 public:
  static constexpr std::size_t deepest_nesting = 200;
  /// Each operator of a chain such as a + b + c adds one.
  static constexpr std::size_t tallest_tree = 1000;

  Parser(std::span<const plc::Source> sources, std::uint32_t file, Unit& unit);
  void read_file();

 private:
  /// Counts one level for as long as it lives.
  class Nesting {
   public:
    explicit Nesting(Parser& parser);
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    ~Nesting() { --parser_.nesting_; }

   private:
    Parser& parser_;
  };

  // In parser.cpp
  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
  [[nodiscard]] bool sees(std::string_view word, std::size_t ahead = 0) const { return peek(ahead).word == word; }
  [[nodiscard]] bool sees_any(Names words, std::size_t ahead = 0) const;
  [[nodiscard]] bool sees_name(std::size_t ahead = 0) const;
  [[nodiscard]] Node start(Syntax is) const { return {is, peek().at}; }
  const Token& take();
  bool accept(std::string_view word);
  void expect(std::string_view word);
  void close(std::string_view word, Position opened);
  Node name(std::string_view what);
  Node dotted_name(std::string_view what);
  void add(Node& parent, Node part) const;
  [[nodiscard]] Node around(Syntax is, Position at, Node part) const;
  [[noreturn]] void refuse(std::string_view why) const { refuse_at(sources_, peek().at, why); }
  [[noreturn]] void expected(std::string_view what, Names near = {}) const;
  void refuse_unsupported() const;

  // In parse_declarations.cpp
  void read_pou(PouKind kind);
  void read_types();
  void read_configuration();
  bool read_resource_item();
  void read_instance();
  bool read_section(std::vector<Declaration>& declarations, bool in_pou);
  Qualities read_qualities(Section section);
  Declaration read_declaration(Qualities qualities);
  Node read_address();
  Node read_type();
  Node read_array_type();
  Node read_enumeration();
  Node read_range();
  Node read_initial();
  Node read_initial_item();

  // In parse_code.cpp
  Node read_statements(bool in_case = false);
  [[nodiscard]] bool sees_case_label() const;
  Node read_statement();
  Node read_simple_statement();
  Node read_if();
  Node read_case();
  Node read_for();
  Node read_expression(int weakest = 0);
  Node read_unary();
  Node read_operand();
  Node read_primary();
  Node read_call(Node callee);
  Node read_argument();

  std::span<const plc::Source> sources_;
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  std::size_t nesting_ = 0;
  Unit& unit_;
};

}  // namespace crevisim::st
