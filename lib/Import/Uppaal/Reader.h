// The state of one import. Each group of methods has a source file of its own.
#pragma once

#include "Import/Uppaal/Uppaal.h"
#include "Import/Xml/Xml.h"
#include "Syntax/Antlr.h"

#include "UppaalLexer.h"
#include "UppaalParser.h"

namespace reknit::uppaal {

using P = UppaalParser;
using Text = ParsedText<UppaalLexer, UppaalParser>;

/// Stops the reading of something that has, or depends on, an error that was reported.
struct AlreadyReported {};

struct Scope;

/// A type of UPPAAL's.
struct Shape {
  enum class Kind : uint8_t { Int, Bool, Clock, Channel, Hybrid, Void, Array, Struct };

  bool isScalar() const { return kind == Kind::Int || kind == Kind::Bool; }

  Kind kind = Kind::Int;
  /// The values of an integer, or the indices of an array.
  int64_t low = -32768;
  int64_t high = 32767;
  bool hasRange = false;
  bool isConstant = false;
  bool isUrgent = false;
  bool isBroadcast = false;
  /// The item of an array, or the fields of a struct.
  std::vector<Shape> parts;
  std::vector<std::string> names;
};

/// What a name or an expression stands for. An array or a struct is written out in its `parts`.
struct Object {
  enum class Kind : uint8_t {
    Error,
    Value,
    Channel,
    Array,
    Struct,
    Nothing,
    ClockRate,
    Hybrid,
    Type,
    Function,
    Template,
    Process
  };

  Kind kind = Kind::Error;
  ExprId id;
  bool isAssignable = false;
  std::shared_ptr<const std::vector<Object>> parts;
  /// Of a type, an array or a struct.
  std::shared_ptr<const Shape> shape;
  /// Of a process; for a function or a template, where it was declared.
  Scope *scope = nullptr;
  P::FunctionDeclarationContext *function = nullptr;
  /// A template is an element of the file, or another template with some arguments given.
  pugi::xml_node node;
  P::InstantiationContext *instantiation = nullptr;

  static Object of(ExprId id) { return {Kind::Value, id}; }
};

struct Scope {
  Scope *parent = nullptr;
  std::map<std::string, std::pair<Object, Loc>> names;
};

class Reader {
public:
  Reader(Model &model, const CompileOptions &options, Sources &sources, Diagnostics &diagnostics)
      : model(model), ir(model.ir), options(options), sources(sources), diagnostics(diagnostics) {}

  void run(uint32_t file);

private:
  class Climber;

  /// An object and the text that gave it.
  struct Operand : Object {
    Loc loc;
  };

  // Texts.cpp
  Text &parse(Loc loc, bool isXml, Diagnostics &errors);
  std::pair<Loc, bool> rangeOf(pugi::xml_node node) const;
  /// Each element is parsed once, however many instances its template has.
  template <class Context> Context *parsed(pugi::xml_node node, Context *(P::*rule)()) {
    auto [entry, isNew] = trees.try_emplace(node);
    if (isNew) {
      size_t errors = diagnostics.errors();
      auto [loc, isXml] = rangeOf(node);
      Context *tree = (parse(loc, isXml, diagnostics).parser.*rule)();
      entry->second = diagnostics.errors() == errors ? tree : nullptr;
    }
    return entry->second ? static_cast<Context *>(entry->second) : throw AlreadyReported();
  }
  Loc at(antlr4::Token *token) const { return locate(files.at(token->getInputStream()), token); }
  Loc at(antlr4::tree::TerminalNode *node) const { return at(node->getSymbol()); }
  Loc at(antlr4::ParserRuleContext *context) const {
    return at(context->start).through(at(context->stop));
  }
  void guarded(llvm::function_ref<void()> work);
  [[noreturn]] static void refuse(Loc loc, const std::string &what);
  void spend(int64_t elements, Loc loc);
  /// Refuses at once what would pass the limit later.
  void foresee(double elements, Loc loc) const;

  // Declarations.cpp
  Scope *newScope(Scope *parent) { return &scopes.emplace_back(Scope{parent, {}}); }
  void bind(Scope *scope, antlr4::tree::TerminalNode *name, const Object &object);
  Object lookUp(antlr4::Token *name, Scope *scope, bool membersOnly = false);
  Shape shapeOf(P::TypeContext *context, Scope *scope);
  Shape shapeOf(Shape base, P::DeclaratorContext *declarator, Scope *scope);
  Shape boundedShapeOf(P::TypeContext *context, Scope *scope);
  using MakeLeaf =
      llvm::function_ref<Object(const Shape &, const std::string &name, ExprId initial, Loc)>;
  Object build(const Shape &shape, const std::string &name, P::InitializerContext *list,
               const Operand *value, Scope *scope, Loc loc, MakeLeaf make);
  Object newVariable(const Shape &shape, const std::string &name, ExprId initial, Loc loc);
  void declareVariables(P::TypeContext *type,
                        const std::vector<P::DeclaratorContext *> &declarators, Scope *scope,
                        const std::string &prefix);
  void declareTypes(P::TypeContext *type, const std::vector<P::DeclaratorContext *> &declarators,
                    Scope *scope);
  void declare(pugi::xml_node node, Scope *scope, const std::string &prefix);

  // Expressions.cpp
  Operand expression(P::ExpressionContext *context, Scope *scope);
  Operand postfix(P::PrimaryContext *primary, const std::vector<P::SuffixContext *> &suffixes,
                  Scope *scope);
  Object item(const Operand &array, const Operand &index);
  ExprId number(const Operand &operand);
  ExprId truth(const Operand &operand);
  /// Refuses it if it has any of these traits.
  ExprId without(unsigned traits, ExprId id, Loc loc);
  int64_t constant(ExprId id, Loc loc);
  int64_t constant(P::ExpressionContext *context, Scope *scope);
  ExprId make(Op op, llvm::ArrayRef<ExprId> operands, Loc loc);
  ExprId arithmetic(const std::string &op, ExprId left, ExprId right, Loc loc);

  // Functions.cpp
  ExprId newLocal(const Shape &shape, const std::string &name);
  ExprId effectful(StmtId work, ExprId result, Loc loc);
  void forEachLeaf(const Object &target, const Operand &source,
                   llvm::function_ref<void(const Object &, const Operand &)> visit);
  StmtId assign(const Operand &target, const Operand &source, Loc loc);
  StmtId effects(const std::vector<P::ExpressionContext *> &contexts, Scope *scope);
  Object pinned(const Object &reference, std::map<ExprId, ExprId> &indices);
  void checkReference(const Shape &shape, const Object &object, Loc loc) const;
  /// `target`, with its indices worked out by the statements that this adds.
  Operand pinned(const Operand &target, std::vector<StmtId> &work);
  Object call(const Operand &callee, P::ArgumentsContext *context, Scope *scope);
  StmtId statement(P::StatementContext *context, Scope *scope, ExprId result);
  StmtId loop(P::StatementContext *context, Scope *scope, ExprId result);

  // Templates.cpp
  std::vector<P::ParameterContext *> parametersOf(const Object &prototype);
  Object processesOf(const Object &prototype, const std::string &name,
                     std::vector<Operand> arguments, Loc loc);
  Object instantiate(const Object &prototype, const std::string &name,
                     llvm::ArrayRef<Operand> arguments, Loc loc);
  void addAutomaton(pugi::xml_node node, const std::string &name, Scope *scope, Loc loc);
  /// By their ids.
  struct Nodes {
    std::map<std::string, LocationId> locations;
    /// With the transitions that leave each.
    std::map<std::string, std::vector<pugi::xml_node>> branchpoints;
  };
  void foreseeSelections(P::SelectionContext *selections, Scope *scope, Loc loc);
  void addEdges(pugi::xml_node transition, ElementId owner, const Nodes &nodes, Scope *scope,
                size_t binder);
  void addOutcomes(Edge &edge, pugi::xml_node transition, ExprId weight, StmtId action,
                   const Nodes &nodes, Scope *scope);
  void readSystem(pugi::xml_node root);

  // Queries.cpp
  ExprId estimate(P::QueryContext *context);
  ExprId formula(P::QueryContext *context);
  void addQuery(Loc loc, bool isXml);
  void addQueries(pugi::xml_node root);

  Model &model;
  Ir &ir;
  const CompileOptions &options;
  Sources &sources;
  Diagnostics &diagnostics;

  uint32_t mainFile = 0;
  std::optional<XmlDocument> document;
  std::deque<Text> texts;
  std::map<antlr4::CharStream *, uint32_t> files;
  std::map<pugi::xml_node, antlr4::ParserRuleContext *> trees;
  std::deque<Scope> scopes;
  Scope *global = newScope(nullptr);
  Scope *processes = nullptr;
  P::SystemDeclarationContext *system = nullptr;
  std::map<std::string, P::ExpressionContext *> definitions;
  int64_t spent = 0;
  unsigned depth = 0;
  bool isInQuery = false;

  /// The functions whose parameters are all single values are compiled once.
  std::map<std::pair<P::FunctionDeclarationContext *, Scope *>, std::pair<FunctionId, int64_t>>
      functions;
  std::set<P::FunctionDeclarationContext *> callers;
  /// The first local that the code being read assigns, or -1 if it assigns to the state.
  int64_t firstAssigned = infinity;
};

} // namespace reknit::uppaal
