// POUs, types, variables and the configuration.
#include "base/core/format.hpp"
#include "files/st/parser.hpp"

namespace crevisim::st {
namespace {

constexpr auto top_words =
    std::to_array<std::string_view>({"PROGRAM", "FUNCTION_BLOCK", "FUNCTION", "TYPE", "VAR_GLOBAL", "CONFIGURATION"});
constexpr auto qualifiers = std::to_array<std::string_view>({"CONSTANT", "RETAIN", "PERSISTENT", "NON_RETAIN"});
constexpr auto after_a_name = std::to_array<std::string_view>({":", ",", "AT"});
constexpr auto modifiers = std::to_array<std::string_view>({"PUBLIC", "INTERNAL", "FINAL"});

}  // namespace

void Parser::read_file() {
  while (peek().is != Token::Is::end) {
    if (const auto kind = find_name(peek().word, pou_kind_names)) {
      read_pou(static_cast<PouKind>(*kind));
    } else if (sees("TYPE")) {
      read_types();
    } else if (sees("CONFIGURATION")) {
      read_configuration();
    } else if (!accept(";") && !read_section(unit_.globals, false)) {
      expected(listed(top_words), top_words);
    }
  }
}

void Parser::read_pou(PouKind kind) {
  const Position opened = take().at;
  if (sees_any(modifiers) && sees_name(1)) take();
  if (sees("ABSTRACT")) refuse_unsupported();
  PouSyntax pou{kind, name("a name")};
  if (kind == PouKind::function && accept(":")) pou.result = read_type();
  accept(";");
  while (read_section(pou.declarations, true)) accept(";");
  pou.body = read_statements();
  close(formatted("END_{}", name_of(kind, pou_kind_names)), opened);
  unit_.pous.push_back(std::move(pou));
}

void Parser::read_types() {
  const Position opened = take().at;
  while (sees_name() && !sees("TYPE")) {
    TypeSyntax type{name("a name")};
    expect(":");
    if (const Position structure = peek().at; accept("STRUCT")) {
      do {
        type.fields.push_back(read_declaration({}));
      } while (sees_name());
      close("END_STRUCT", structure);
    } else {
      type.type = read_type();
    }
    if (accept(":=")) type.initial = read_initial();
    if (!accept(";") && type.type && !sees("END_TYPE")) expect(";");
    unit_.types.push_back(std::move(type));
  }
  close("END_TYPE", opened);
}

void Parser::read_configuration() {
  if (unit_.configuration)
    refuse(formatted("there is a CONFIGURATION already, at {}", place_of(sources_, unit_.configuration.at)));
  const Position opened = take().at;
  unit_.configuration = name("a name");
  while (sees("RESOURCE") || read_resource_item()) {
    const Position resource = peek().at;
    if (!accept("RESOURCE")) continue;
    add(unit_.configuration, name("a name"));
    expect("ON");
    name("the resource's type, such as PLC");
    while (read_resource_item()) continue;
    close("END_RESOURCE", resource);
  }
  close("END_CONFIGURATION", opened);
}

bool Parser::read_resource_item() {
  if (accept("TASK")) {
    unit_.tasks.push_back(read_call(name("a name")));
    expect(";");
    return true;
  }
  if (!accept("PROGRAM")) return accept(";") || read_section(unit_.globals, false);
  read_instance();
  return true;
}

void Parser::read_instance() {
  InstanceSyntax instance{.retain = read_qualities(Section::global).retain};
  Node own = name("a name");
  if (accept("WITH")) instance.task = name("a task");
  expect(":");
  instance.type = name("a program");
  const Position at = own.at;
  instance.call = sees("(") ? read_call(std::move(own)) : around(Syntax::call, at, std::move(own));
  expect(";");
  unit_.instances.push_back(std::move(instance));
}

bool Parser::read_section(std::vector<Declaration>& declarations, bool in_pou) {
  const auto index = find_name(peek().word, section_names);
  if (!index) return false;
  const auto section = static_cast<Section>(*index);
  if (!in_pou && section < Section::global)
    refuse(formatted("{} belongs in a PROGRAM, a FUNCTION_BLOCK or a FUNCTION; here it is VAR_GLOBAL", peek().word));
  const Position opened = take().at;
  const Qualities qualities = read_qualities(section);
  // Access paths are for a kind of communication that the controller does not have.
  while (section == Section::access && !sees("END_VAR") && peek().is != Token::Is::end) take();
  std::vector<Declaration>& target = section == Section::configured ? unit_.configured
                                     : section == Section::global   ? unit_.globals
                                                                    : declarations;
  while (sees_name() || sees(";") || (peek().is == Token::Is::name && sees_any(after_a_name, 1))) {
    if (sees(":=", 1) || sees("(", 1)) break;
    if (!accept(";")) target.push_back(read_declaration(qualities));
  }
  close("END_VAR", opened);
  return true;
}

Qualities Parser::read_qualities(Section section) {
  Qualities qualities{section};
  while (sees_any(qualifiers) && !sees_any(after_a_name, 1)) {
    const std::string& word = take().word;
    if (word == "CONSTANT") {
      qualities.constant = true;
    } else {
      qualities.retain = word != "NON_RETAIN";
    }
  }
  return qualities;
}

Declaration Parser::read_declaration(Qualities qualities) {
  Declaration declaration{.qualities = qualities};
  if (sees("AT") && peek(1).is == Token::Is::address) {
    declaration.names.push_back({Syntax::name, peek(1).at, peek(1).text});
  } else {
    do {
      if (peek().is == Token::Is::name && !sees_name())
        refuse(formatted("{} is a keyword, and cannot name a variable", peek().word));
      declaration.names.push_back(qualities.section == Section::configured ? dotted_name("a name") : name("a name"));
    } while (accept(","));
  }
  if (sees("AT") && declaration.names.size() > 1) refuse("AT places one variable; declare the others apart");
  if (accept("AT")) declaration.address = read_address();
  expect(":");
  declaration.type = read_type();
  if (sees("R_EDGE") || sees("F_EDGE")) declaration.qualities.edge = take().word == "R_EDGE";
  if (accept(":=")) declaration.initial = read_initial();
  expect(";");
  return declaration;
}

Node Parser::read_address() {
  if (peek().is != Token::Is::address) expected("an address such as %IX0.0 or %QW1");
  Node address{Syntax::address, peek().at, take().text};
  while (sees(".") && peek(1).is == Token::Is::literal) {
    take();
    address.text += formatted(".{}", take().literal.value);
  }
  return address;
}

Node Parser::read_type() {
  const Nesting nesting(*this);
  if (sees("ARRAY")) return read_array_type();
  if (sees("(")) return read_enumeration();
  if (peek(1).is == Token::Is::name && (sees("TO", 1) || sees("REF_TO") || sees("UNION"))) refuse_unsupported();
  const bool is_text = sees("STRING") || sees("WSTRING");
  Node type = dotted_name("a type");
  if (is_text && (sees("(") || sees("["))) {
    const bool is_round = take().word == "(";
    type.is = Syntax::text_type;
    add(type, read_expression());
    expect(is_round ? ")" : "]");
  } else if (accept("(")) {
    type.is = Syntax::subrange;
    add(type, read_range());
    expect(")");
  }
  return type;
}

Node Parser::read_array_type() {
  Node array{Syntax::array_type, take().at};
  array.parts.emplace_back();
  expect("[");
  if (sees("*")) refuse("arrays of variable length are not supported");
  do {
    add(array, read_range());
  } while (accept(","));
  expect("]");
  expect("OF");
  array.parts[0] = read_type();
  return array;
}

Node Parser::read_enumeration() {
  Node enumeration{Syntax::enumeration, take().at, "INT"};
  do {
    Node label = name("a name");
    label.is = Syntax::input;
    if (accept(":=")) add(label, read_expression());
    add(enumeration, std::move(label));
  } while (accept(","));
  expect(")");
  if (sees_name() && find_name(peek().word, plc::kind_names)) enumeration.text = take().text;
  return enumeration;
}

Node Parser::read_range() {
  Node range = start(Syntax::range);
  add(range, read_expression());
  expect("..");
  add(range, read_expression());
  return range;
}

Node Parser::read_initial() {
  const Nesting nesting(*this);
  const bool has_fields = sees("(") && sees_name(1) && sees(":=", 2);
  if (!has_fields && !sees("[")) return read_expression();
  Node all{has_fields ? Syntax::fields : Syntax::list, take().at};
  do {
    if (has_fields) {
      Node field = name("a name");
      field.is = Syntax::input;
      expect(":=");
      add(field, read_initial());
      add(all, std::move(field));
    } else {
      add(all, read_initial_item());
    }
  } while (accept(","));
  expect(has_fields ? ")" : "]");
  return all;
}

Node Parser::read_initial_item() {
  if (peek().is != Token::Is::literal || !sees("(", 1)) return read_initial();
  Node repetition = start(Syntax::repetition);
  add(repetition, read_primary());
  expect("(");
  if (!sees(")")) add(repetition, read_initial());
  expect(")");
  return repetition;
}

}  // namespace crevisim::st
