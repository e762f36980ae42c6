// Statements and expressions.
#include <algorithm>

#include "base/core/format.hpp"
#include "files/st/parser.hpp"

namespace crevisim::st {
namespace {

constexpr auto statement_words =
    std::to_array<std::string_view>({"IF", "CASE", "FOR", "WHILE", "REPEAT", "EXIT", "RETURN", ";"});
constexpr auto inner_words =
    std::to_array<std::string_view>({"ELSIF", "END_IF", "END_CASE", "END_FOR", "END_WHILE", "END_REPEAT", "END_PROGRAM",
                                     "END_FUNCTION", "END_FUNCTION_BLOCK", "WHILE", "RETURN", "VAR"});
constexpr auto in_case_labels = std::to_array<std::string_view>({"-", "+", "#", ".", "..", ","});
constexpr auto operators_as_functions = std::to_array<std::string_view>({"AND", "OR", "XOR", "MOD", "NOT"});

struct Infix {
  std::string_view word;
  Operator op;
  int strength;
};
// clang-format off
constexpr auto infixes = std::to_array<Infix>({
  {"OR", Operator::bit_or, 1}, {"OR_ELSE", Operator::or_else, 1},
  {"XOR", Operator::bit_xor, 2},
  {"AND", Operator::bit_and, 3}, {"&", Operator::bit_and, 3}, {"AND_THEN", Operator::and_then, 3},
  {"=", Operator::equal, 4}, {"<>", Operator::unequal, 4},
  {"<", Operator::less, 5}, {"<=", Operator::at_most, 5}, {">", Operator::greater, 5}, {">=", Operator::at_least, 5},
  {"+", Operator::add, 6}, {"-", Operator::subtract, 6},
  {"*", Operator::multiply, 7}, {"/", Operator::divide, 7}, {"MOD", Operator::modulo, 7},
  {"**", Operator::power, 8},
});
// clang-format on
constexpr int strength_of_power = 8;

}  // namespace

Node Parser::read_statements(bool in_case) {
  const Nesting nesting(*this);
  Node list = start(Syntax::list);
  while ((sees_name() || sees_any(statement_words) || peek().is == Token::Is::address) &&
         !(in_case && sees_case_label())) {
    if (!accept(";")) list.parts.push_back(read_statement());
  }
  return list;
}

bool Parser::sees_case_label() const {
  std::size_t ahead = 0;
  while (sees_name(ahead) || peek(ahead).is == Token::Is::literal || sees_any(in_case_labels, ahead)) ++ahead;
  return sees(":", ahead);
}

Node Parser::read_statement() {
  if (sees("IF")) return read_if();
  if (sees("CASE")) return read_case();
  if (sees("FOR")) return read_for();
  Node statement = start(Syntax::jump);
  if (accept("WHILE")) {
    statement.is = Syntax::while_loop;
    statement.parts.push_back(read_expression());
    expect("DO");
    statement.parts.push_back(read_statements());
    close("END_WHILE", statement.at);
  } else if (accept("REPEAT")) {
    statement.is = Syntax::repeat_loop;
    statement.parts.push_back(read_statements());
    expect("UNTIL");
    statement.parts.push_back(read_expression());
    accept(";");
    close("END_REPEAT", statement.at);
  } else if (sees("EXIT") || sees("RETURN") || (sees("CONTINUE") && sees(";", 1))) {
    statement.text = take().word;
    expect(";");
  } else {
    statement = read_simple_statement();
    expect(";");
  }
  return statement;
}

Node Parser::read_simple_statement() {
  const auto sees_latch = [&](std::size_t ahead) {
    return (sees("S", ahead) || sees("R", ahead)) && sees("=", ahead + 1);
  };
  if (sees_name() && !sees_latch(1) && (peek(1).is != Token::Is::symbol || sees(";", 1) || sees("-", 1)))
    expected("a statement", inner_words);
  if (sees(":", 1) && !sees("=", 2)) {
    const bool declares = sees(";", 3) || (sees(":=", 3) && find_name(peek(2).word, plc::kind_names));
    refuse(declares ? "a declaration belongs between VAR and END_VAR, before the statements"
                    : "jumps and labels, as in Instruction List (IL), are not supported");
  }
  Node statement = start(Syntax::assignment);
  Node target = read_operand();
  if (target.is == Syntax::call) return target;
  if (!sees(":=") && !sees_latch(0)) expected(R"(":=")");
  statement.text = take().word;
  if (statement.text != ":=") take();
  statement.parts.push_back(std::move(target));
  do {
    statement.parts.push_back(read_expression());
  } while (statement.text == ":=" && accept(":="));
  return statement;
}

Node Parser::read_if() {
  Node chain{Syntax::if_chain, take().at};
  do {
    chain.parts.push_back(read_expression());
    if (sees(":=")) refuse(R"(":=" assigns; compare with "=")");
    expect("THEN");
    chain.parts.push_back(read_statements());
  } while (accept("ELSIF"));
  if (accept("ELSE")) chain.parts.push_back(read_statements());
  close("END_IF", chain.at);
  return chain;
}

Node Parser::read_case() {
  Node choice{Syntax::case_of, take().at};
  choice.parts.push_back(read_expression());
  expect("OF");
  while (sees_case_label()) {
    Node labels = start(Syntax::list);
    do {
      const Position at = peek().at;
      Node label = around(Syntax::range, at, read_expression());
      if (accept("..")) add(label, read_expression());
      labels.parts.push_back(std::move(label));
    } while (accept(","));
    expect(":");
    choice.parts.push_back(std::move(labels));
    choice.parts.push_back(read_statements(true));
  }
  if (accept("ELSE")) choice.parts.push_back(read_statements());
  close("END_CASE", choice.at);
  return choice;
}

Node Parser::read_for() {
  Node loop{Syntax::for_loop, take().at};
  loop.parts.push_back(read_operand());
  for (const std::string_view word : {":=", "TO"}) {
    expect(word);
    loop.parts.push_back(read_expression());
  }
  loop.parts.push_back(accept("BY")
                           ? read_expression()
                           : Node{.is = Syntax::literal, .at = loop.at, .literal = {Kind::int64, 1, Typing::open}});
  expect("DO");
  loop.parts.push_back(read_statements());
  close("END_FOR", loop.at);
  return loop;
}

Node Parser::read_expression(int weakest) {
  Node left = read_unary();
  while (true) {
    const auto* const infix = std::ranges::find(infixes, peek().word, &Infix::word);
    if (infix == infixes.end() || infix->strength < weakest) return left;
    left = around(Syntax::operation, take().at, std::move(left));
    left.op = infix->op;
    add(left, read_expression(infix->strength + 1));
  }
}

Node Parser::read_unary() {
  const Nesting nesting(*this);
  if (accept("+")) return read_unary();
  const bool is_formal_call = sees("(", 1) && sees(":=", 3);
  if (!sees("-") && (!sees("NOT") || is_formal_call)) return read_operand();
  const Token& sign = take();
  Node operation = around(Syntax::operation, sign.at, read_expression(strength_of_power));
  operation.op = sign.word == "-" ? Operator::negate : Operator::invert;
  return operation;
}

Node Parser::read_operand() {
  if ((sees("THIS") || sees("SUPER")) && sees("^", 1)) refuse("classes, methods and interfaces are not supported");
  Node operand = read_primary();
  while (operand.is != Syntax::literal) {
    const Position at = operand.at;
    if (sees("(")) {
      operand = read_call(std::move(operand));
    } else if (accept("[")) {
      operand = around(Syntax::index, at, std::move(operand));
      do {
        add(operand, read_expression());
      } while (accept(","));
      expect("]");
    } else if (!accept(".")) {
      break;
    } else if (peek().is == Token::Is::literal) {
      operand = around(Syntax::bit, at, std::move(operand));
      add(operand, read_primary());
    } else {
      Node member = name("a name or the number of a bit");
      operand = around(Syntax::member, at, std::move(operand));
      operand.text = std::move(member.text);
    }
  }
  return operand;
}

Node Parser::read_primary() {
  const Token& first = peek();
  if (first.is == Token::Is::literal) return {Syntax::literal, take().at, first.text, {}, first.literal};
  if (first.is == Token::Is::address) return {Syntax::address, take().at, first.text};
  if (sees("TRUE") || sees("FALSE"))
    return {.is = Syntax::literal, .at = take().at, .literal = {Kind::boolean, first.word == "TRUE" ? 1 : 0}};
  if (sees_any(operators_as_functions) && sees("(", 1)) return {Syntax::name, take().at, first.text};
  if (accept("(")) {
    Node inner = read_expression();
    expect(")");
    return inner;
  }
  Node named = name("a value");
  if (!accept("#")) return named;
  const Nesting nesting(*this);
  named.is = Syntax::typed;
  const bool is_negative = accept("-");
  if (!is_negative) accept("+");
  Node value = read_primary();
  if (is_negative) {
    value = around(Syntax::operation, named.at, std::move(value));
    value.op = Operator::negate;
  }
  add(named, std::move(value));
  return named;
}

Node Parser::read_call(Node callee) {
  const Position at = callee.at;
  Node call = around(Syntax::call, at, std::move(callee));
  expect("(");
  while (!accept(")")) {
    if (Node argument = read_argument()) add(call, std::move(argument));
    if (!sees(")") && !accept(",")) expected(R"x("," or ")")x");
  }
  return call;
}

Node Parser::read_argument() {
  Node argument = start(Syntax::input);
  const bool is_inverted = sees("=>", 2) && accept("NOT");
  if (sees_name() && sees("WITH", 1)) refuse("a task for a single block is not supported");
  if (sees_name() && (sees(":=", 1) || sees("=>", 1))) {
    argument.text = take().text;
    if (take().word == "=>") argument.is = Syntax::output;
    // CODESYS's editor writes every pin, and leaves the unused ones empty.
    if (sees(",") || sees(")")) return {};
  }
  add(argument, read_expression());
  if (is_inverted) argument.parts.emplace_back();
  return argument;
}

}  // namespace crevisim::st
