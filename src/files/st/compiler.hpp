#pragma once

#include <set>

#include "files/st/compile.hpp"
#include "files/st/emitter.hpp"

namespace crevisim::st {

struct StandardFunction;

/// Checks a Unit and makes its code, in one pass over each body.
class Compiler : Emitter {
 public:
  static constexpr std::size_t deepest_type = 32;
  static constexpr std::size_t most_tasks = 10;
  static constexpr std::size_t most_operands = 256;

  /// The program's memory starts with so much of each image, which must be all that it uses.
  Compiler(std::vector<plc::Source> sources, const Setting& setting, ImageBytes copied);
  plc::Program finish() &&;

 private:
  using Values = std::vector<Value>;

  /// Bounds the stack and the time that a file can take, and puts `at_` back when it ends.
  class Step {
   public:
    Step(Compiler& compiler, Position at);
    Step(const Step&) = delete;
    Step& operator=(const Step&) = delete;
    ~Step();

   private:
    Compiler& compiler_;
    Position before_;
  };

  /// What the names in an expression mean.
  struct Context {
    Pou* pou = nullptr;
    bool is_initial_value = false;  ///< Any variable stands for its own initial value.
    Place instance{.base = plc::frame_cell};
  };

  /// Looks at one declaration, in the midst of whatever needs it.
  class Detour {
   public:
    Detour(Compiler& compiler, Pou* pou, Progress& progress, const std::string& name, Position at);
    Detour(const Detour&) = delete;
    Detour& operator=(const Detour&) = delete;
    ~Detour();

   private:
    Step step_;
    Compiler& compiler_;
    Progress& progress_;
    Context before_;
  };

  struct NamedType {
    const TypeSyntax* syntax = nullptr;
    Progress progress = Progress::fresh;
    const Type* type = nullptr;
  };

  struct Enumeration {
    const Node* node = nullptr;
    Pou* owner = nullptr;
    NamedType* named = nullptr;
  };

  struct Loop {
    std::vector<std::size_t> exits;
    std::vector<std::size_t> continues;
  };

  // In compiler.cpp
  void gather();
  void gather_pou(const PouSyntax& syntax);
  void declare_all(Scope& scope, const std::vector<Declaration>& declarations, Pou* owner);
  Variable& declare(Scope& scope, Variable variable);
  void gather_labels(const Node& type, Pou* owner, NamedType* named);
  void claim(const Node& name);
  void warn(Position at, std::string_view what);
  void spend(std::size_t bytes);

  // In type_declarations.cpp
  const Type& type_of(const Node& node);
  const Type* find_type(std::string_view name);
  const Type& named_type(const Node& name);
  const Type& resolve(NamedType& named);
  Type structure_type(const TypeSyntax& syntax);
  Type array_type(const Node& node);
  Type enumeration_type(const Node& node);
  Type subrange_type(const Node& node);
  void enclose(Type& whole, const Type& part);
  void add_member(Type& whole, Variable& member);
  const Type& keep(Type type);

  // In variables.cpp
  void resolve(Pou& pou);
  Variable& resolve(Variable& variable);
  void choose_form(Variable& variable);
  void locate(Variable& variable, plc::Location location);
  plc::Location location_in(const Node& address, const Type* type);
  void initialise(std::uint8_t* bytes, std::uint8_t form, const Type& type, const Node& node);
  void initialise_array(std::uint8_t* bytes, const Type& type, const Node& list, std::uint32_t& filled);
  void initialise_fields(std::uint8_t* bytes, const Type& type, const Node& fields);
  static void put_initial(std::uint8_t* memory, const Variable& variable);

  // In names.cpp
  Variable* find_variable(std::string_view name);
  Variable* find_outer(std::string_view name);
  Variable& global_for(Variable& external);
  Variable* variable_for(const Node& node);
  std::optional<Value> label_for(const Node& node, const Type* hint);
  Variable& member_of(const Type& type, const Node& name);
  [[noreturn]] void unknown_variable(const Node& node);
  [[noreturn]] void unknown(const Node& name, std::string_view what, std::vector<std::string> known);

  // In places.cpp
  Place place_for(const Node& node);
  Place place_for(const Variable& variable, const Place& whole);
  Place member_place(const Node& node);
  Place element_place(const Node& node);
  Place bit_place(Place word, const Node& number);
  Value read(const Place& place);
  void check_writable(const Place& place, Position at);
  void write(const Place& place, const Value& value, Position at);
  [[nodiscard]] std::uint32_t address_at(plc::Location location) const;

  // In expressions.cpp
  Value value_of(const Node& node, const Type* hint = nullptr);
  Value value_as(const Node& node, const Type& type);
  Value evaluate(const Node& node, const Type* hint);
  Cell constant_of(const Node& node, const Type& type);
  Value literal(const Node& node);
  Value typed_literal(const Node& node);
  Value operation(const Node& node);
  Value unary(Operator op, const Value& value);
  Value binary(Operator op, const Value& left, const Value& right);
  Value arithmetic(Operator op, const Value& left, const Value& right);
  Value time_arithmetic(Operator op, const Value& left, const Value& right);
  Value logical(Operator op, const Value& left, const Value& right);
  Value comparison(Operator op, const Value& left, const Value& right);
  [[noreturn]] void misfit(Operator op, const Value& left, const Value& right) const;

  // In conversions.cpp
  /// As an assignment does it.
  Value convert(const Value& value, const Type& type, Position at);
  /// As INT_TO_REAL does it.
  Value cast(const Value& value, Kind kind);
  Operand cast_number(const Value& value, Kind kind);
  Operand cast_time(const Value& value, Kind kind);
  Value cast_text(const Value& value, Kind kind);
  /// One with no operand, whose type can stand for both. Nothing if there is none.
  static std::optional<Value> common(const Value& left, const Value& right);
  Operand widen(const Value& value, const Value& wider);

  // In calls.cpp
  void unknown_function(const Node& callee);
  Value call(const Node& node, const Type* hint);
  Pou* function_named(std::string_view name);
  std::vector<Variable*> parameters_for(const Node& node, const Pou& pou);
  Value argument_for(const Variable& parameter, const Node& node);
  Value stand_in_for(const Variable& in_out);
  void pass(const Variable& parameter, const Value& value, const Place& instance);
  void call_pou(const Node& node, Pou& pou, const Place& instance);
  Value call_function(const Node& node, Pou& function);
  Value call_standard(const Node& node, const StandardFunction& function, const Type* hint);
  std::vector<const Node*> operands_for(const Node& node, const StandardFunction& function);
  void put_output(const Node& output, const Place& from);
  Value own_copy(const Value& value);
  std::size_t depth_of(Pou& pou, std::vector<Pou*>& way);

  // In functions.cpp
  Value apply(const StandardFunction& function, const std::vector<const Node*>& operands, const Type* hint);
  Value apply(const StandardFunction& function, Values values);
  Value select(const StandardFunction& function, const std::vector<const Node*>& operands, const Type* hint);
  Value extreme(const StandardFunction& function, const Values& values);
  Value shift(const StandardFunction& function, Value value, const Value& count);
  Value math(const StandardFunction& function, const Value& value);
  Value text_function(const StandardFunction& function, const Values& values);
  Value conversion(const StandardFunction& function, Value value);
  Value common_of(const StandardFunction& function, const Values& values);
  void require(bool holds, const StandardFunction& function, std::string_view what, const Value& given) const;

  // In statements.cpp
  void begin_routine(std::uint32_t routine);
  void end_routine(std::uint32_t routine);
  void compile_body(Pou& pou);
  void enter(Variable& variable);
  void reset(const Variable& variable);
  void statements(const Node& list);
  void statement(const Node& node);
  void assignment(const Node& node);
  void if_chain(const Node& node);
  void case_of(const Node& node);
  std::vector<std::size_t> case_labels(const Node& labels, const Value& selector, Branches& taken);
  void loop(const Node& node);
  std::size_t for_test(const Node& node);
  std::size_t skip_unless(const Node& condition);

  // In tasks.cpp
  void declare_instances();
  Duration interval_of(const Node& task, Cell& priority);
  void schedule();
  std::vector<Node> calls_without_configuration();
  void configure(const Declaration& declaration, const Node& path);
  void warn_of_hidden_tags(const Scope& scope);

  // In exports.cpp
  struct Walk;
  void export_variables();
  void walk_variable(const Variable& variable, std::uint32_t base, Walk walk);
  void walk_value(const Type& type, Cell reference, const Walk& walk);
  void walk_array(const Type& type, std::uint32_t address, Walk walk);
  void export_leaf(const Type& type, Cell reference, const Walk& walk);
  [[nodiscard]] std::optional<plc::Location> location_at(Cell reference) const;
  void export_stretches();

  const Setting& setting_;
  ImageBytes copied_;
  Unit unit_;
  std::deque<Type> types_;
  std::deque<Node> zeros_;
  std::map<const Node*, const Type*> type_by_node_;
  std::map<std::string, NamedType> named_types_;  ///< All these maps have their keys in capitals.
  std::multimap<std::string, Enumeration> enumerations_;
  std::deque<Scope> structures_;
  std::deque<Pou> pous_;
  std::map<std::string, Pou*> pou_by_name_;
  Scope globals_;  ///< With the programs' instances.
  Scope outers_;
  std::set<const Variable*> idle_instances_;
  std::map<std::uint32_t, std::uint32_t> used_of_images_;  ///< From an address up to an address.
  std::set<Cell> preset_addresses_;  ///< Of the variables in the images that have an initial value.

  Context context_;
  std::vector<Loop> loops_;
  /// Counts what keeps an expression from being constant.
  std::size_t variable_reads_ = 0;
  std::size_t depth_ = 0;
  std::size_t work_ = 0;
  std::size_t retained_bytes_ = 0;
  std::size_t elements_shown_ = 0;
};

}  // namespace crevisim::st
