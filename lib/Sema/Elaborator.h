// The state of one elaboration. Each group of methods has a source file of its own.
#pragma once

#include "Import/Pnml/Drawing.h"
#include "Model/Bytecode.h"
#include "Model/Rewriting.h"
#include "Sema/Coordination.h"
#include "Sema/Scope.h"
#include "Sema/Sema.h"
#include "Support/Text.h"

namespace reknit::sema {

constexpr uint16_t inGuard = ReadsState | ReadsLocal;
constexpr uint16_t withClocks = ReadsState | IsClock | TestsClock;
constexpr uint16_t inStateFormula = withClocks | Observes | IsTemporal;
constexpr uint16_t inProperty = inStateFormula | IsQuery;

class Elaborator {
public:
  Elaborator(Model &model, const CompileOptions &options, Sources &sources,
             Diagnostics &diagnostics);

  void adopt(const std::map<std::string, ElementId> &names);
  /// Elaborates `file`, if it is not 0, and the properties of the options.
  void run(uint32_t file);

private:
  using Setting = std::pair<FeatureId, uint32_t>;
  using MakeItem = llvm::function_ref<Entity(Scope *, const std::string &suffix,
                                             llvm::ArrayRef<std::pair<size_t, size_t>> position)>;

  /// What the statements being read belong to.
  struct Owner {
    FunctionId function;
    ValueType result;
    RuleId rule;
    /// Whether a condition on the state lies around the current statement.
    bool isConditional = false;
  };

  /// A tool, a machine or an operation.
  struct Record {
    /// Null if it is left out.
    const ast::Expr *field(std::string_view name) const;

    const ast::Decl *decl;
    ElementId element;
    Scope *scope;
  };

  // Elaborate.cpp
  void walk(const ast::Block &block, Site site);
  void walk(const ast::Decl &decl, Site site);
  void setSemantics(const ast::Decl &decl, Site site);
  void readDefinitions();
  void addProperties();
  void addProperty(std::string name, Loc loc, const ast::Property &property, Scope *scope);
  void warnOfUnusedNames();
  std::string valueOf(const Entity &entity) const;
  void noteMeanings();
  void spend(int64_t elements, Loc loc);
  void pace();

  // Imports.cpp
  void declareFile(uint32_t file, const std::string &identity, Scope *scope);
  void declareImport(const ast::Decl &decl, Site site);
  std::string pathBeside(const ast::Word &path) const;
  /// Adds the file to the sources.
  uint32_t readBeside(const ast::Word &path);

  // Loading.cpp
  void declareLoaded();
  ElementId declareDrawn(const Drawing::Node &node, FeatureId applies, Site site);
  ElementId addAbsent(const Drawing::Node &node, Scope *scope);
  void defineLoaded();
  void refuseIfOutranking(ElementId transition, Loc loc);

  // Patterns.cpp
  Rewriting &rewritingAt(Loc loc);
  void declareLabel(const ast::Word &name, bool isPlace, Scope *scope);
  void declareLabels(const Symbol &symbol);
  std::vector<ElementId> labelsOf(const ast::Expr &name, bool isPlace, Scope *scope);
  void addPatternArc(Pattern &pattern, Pattern::Arc arc, Loc loc);
  void definePattern(const ast::Rewrite &node, ElementId element, Scope *scope);
  void writePattern(const ast::Rewrite &node, Pattern &pattern, Scope *outer);
  void readPattern(llvm::ArrayRef<Drawing> nets, Pattern &pattern, Scope *scope);
  void defineHolder(bool holdsRules, llvm::ArrayRef<ast::Expr> content, ElementId element,
                    Scope *scope);
  void defineHandling(const ast::Handling &node, TransitionId id, Scope *scope);

  // Records.cpp
  void addRecord(const ast::Decl &decl, ElementId element, Scope *scope);
  /// Their positions among the records of that kind.
  std::vector<uint32_t> recordsNamed(const Record &record, const char *field, const char *kind);
  Rational amountOf(const Record &record, const char *field,
                    llvm::ArrayRef<std::pair<size_t, size_t>> position, int otherwise);
  std::set<int64_t> directionsOf(const ast::Expr *list, Scope *scope);
  void finishShop();

  // Coordination.cpp
  /// Gives the name to the element that is added next, and returns that element's description.
  Element bindMember(Scope *members, ElementId owner, const std::string &name);
  ExprId addMemberVariable(Scope *members, ElementId owner, const std::string &name, Type type);
  Scope *createCoordinator(const ast::Coordinator &node, ElementId element, Scope *scope);
  /// Its members are the elements that follow it.
  Scope *createRequest(const ast::Request &node, ElementId element);
  Coordinator *coordinatorAround(const ast::Decl &decl, const Scope *scope);
  void defineRequest(const ast::Decl &decl, ElementId element, Scope *scope);
  void defineAllow(const ast::Decl &decl, Scope *scope);
  void finishCoordinators();

  // Names.cpp
  Scope *newScope(Scope *parent);
  Symbol *addSymbol(Scope *scope, const ast::Word &name);
  void bind(Scope *scope, const ast::Word &name, Entity entity);
  void declare(const ast::Block &block, Site site);
  /// With the names that its files and rewrites bring.
  void declareAtOnce(const ast::Block &block, Site site);
  void declareNames(const ast::Decl &decl, Site site);
  const ast::Block *expandIf(const ast::Decl &decl, Site site);
  const std::vector<Scope *> &expandFor(const ast::Decl &decl, Site site);
  Symbol *findIn(Scope *scope, const std::string &name);
  Symbol *find(Scope *scope, const std::string &name);
  const Entity &force(Symbol &symbol);
  Entity reportUnknown(const ast::Word &name, Scope *scope, const char *wanted, bool membersOnly);
  Entity resolve(const ast::Expr &expr, Context context, const char *wanted = nullptr);
  Entity lookUp(const ast::Word &name, Context context, const char *wanted);
  Entity member(const Entity &base, const ast::Expr &expr, const char *wanted);
  Entity item(const Entity &base, Operand index, const ast::Expr &expr, Context context);
  Entity mapItems(const Entity &pick, llvm::function_ref<Entity(const Entity &)> map);
  std::string describe(const Entity &entity) const;
  void reportKind(const Entity &entity, Loc loc, const char *wanted);
  /// The element, if `entity` is one of these kinds.
  ElementId element(const Entity &entity, Loc loc, llvm::ArrayRef<ElementKind> kinds,
                    const char *wanted);
  ElementId element(const ast::Expr &expr, Context context, llvm::ArrayRef<ElementKind> kinds,
                    const char *wanted);
  std::string written(Loc loc) const { return ticked(abbreviated(sources.text(loc), 60)); }

  // Declarations.cpp
  Entity create(Symbol &symbol);
  Entity createArray(const ast::Declarator &declarator, Scope *scope, MakeItem make);
  Entity createLoopArray(Symbol &symbol);
  Entity createConstant(Symbol &symbol);
  Entity createParameter(Symbol &symbol);
  Entity createEnum(Symbol &symbol);
  std::string fullName(const ast::Word &name, const Scope *scope) const;
  Entity createElements(Symbol &symbol);
  ElementId createElement(Symbol &symbol, Element element, Scope *scope,
                          llvm::ArrayRef<std::pair<size_t, size_t>> position);
  Scope *instantiate(const ast::Instance &instance, ElementId element, Scope *scope);
  std::pair<Operand, Loc> initialValue(const ast::Expr &initializer, Context context,
                                       llvm::ArrayRef<std::pair<size_t, size_t>> position);
  std::optional<Extent> extent(const ast::Dimension &dimension, Context context);
  Scope *bindIndex(Scope *parent, const ast::Word &name, const Extent &extent, int64_t position);
  std::string indexName(const Extent &extent, int64_t position) const;
  std::optional<ValueType> valueType(const ast::Type &type, Scope *scope);

  // Types.cpp
  Operand toValue(const Entity &entity, Loc loc, Context context);
  Operand select(const Entity &pick, Loc loc, llvm::function_ref<Operand(const Entity &)> convert);
  Operand admit(Operand operand, Loc loc, Context context);
  Operand make(Op op, llvm::ArrayRef<ExprId> operands, Loc loc, Context context, int64_t value = 0);
  Operand toCondition(Operand operand, Loc loc);
  Operand toNumber(Operand operand, Loc loc);
  Operand toInteger(Operand operand, Loc loc);
  Operand convert(Operand operand, const ValueType &type, Loc loc);
  ValueType typeOf(Operand operand) const;
  std::string describe(Operand operand) const;
  Operand mismatch(Operand operand, Loc loc, const std::string &wanted);
  Operand value(const ast::Expr &expr, Context context);
  Operand condition(const ast::Expr &expr, Context context);
  Operand integer(const ast::Expr &expr, Context context);
  std::optional<int64_t> constantInteger(const ast::Expr &expr, Context context,
                                         int64_t least = INT64_MIN);
  std::optional<Window> window(const ast::Expr &low, const ast::Expr &high, Loc loc,
                               Context context);

  // Expressions.cpp
  Operand compute(const ast::Expr &expr, Context context);
  Operand literal(const ast::Word &word);
  Operand unary(const ast::Expr &expr, Context context);
  Operand junction(const ast::Expr &expr, Context context);
  Operand comparison(const ast::Expr &expr, Context context);
  Operand arithmetic(const ast::Expr &expr, Context context);
  Entity conditional(const ast::Expr &expr, Context context, const char *wanted);
  Operand chooseValue(Operand test, const ast::Expr &expr, Context context);
  Operand quantifier(const ast::Expr &expr, size_t binder, Context context);
  Operand temporal(const ast::Expr &expr, Context context);
  Context behind(Operand condition, bool runsIf, Context context) const;

  // Calls.cpp
  static bool isBuiltin(const std::string &name);
  static void suggestBuiltins(Suggester &suggester);
  Operand call(const ast::Expr &expr, Context context, bool needsValue = true);
  Operand callBuiltin(const ast::Expr &expr, Context context);
  Operand inspect(Op op, Type type, const Entity &entity, Loc loc);
  bool checkArity(const ast::Word &callee, size_t given, size_t least, size_t most, Loc loc);
  Entity createFunction(Symbol &symbol);

  // Statements.cpp
  StmtId statements(const ast::Body &body, Context context, Owner owner);
  StmtId statement(const ast::Stmt &stmt, Context &context, Owner owner);
  StmtId let(const ast::Declarator &declarator, Context &context);
  StmtId assignment(const ast::Assignment &node, Loc loc, Context context, Owner owner);
  Operand assignable(const Entity &entity, Loc loc, Owner owner);
  StmtId loop(const ast::For<ast::Stmt> &node, Loc loc, Context context, Owner owner);
  StmtId editInRule(const ast::Edit &node, Loc loc, Context context, Owner owner);
  StmtId returnFrom(const ast::Return &node, Loc loc, Context context, Owner owner);
  Entity newLocal(const std::string &name, const ValueType &type);

  // Nets.cpp
  void defineTransition(const ast::Transition &node, TransitionId id, Scope *scope);
  void defineArc(const ast::Arc &node, TransitionId transition, bool isInput, Scope *scope);
  void addArc(PlaceId place, TransitionId transition, bool isInput, ExprId weight,
              std::optional<Window> times, Loc loc);
  ExprId weight(const ast::Arc &node, Context context);
  std::vector<Signal> signalsOf(const ast::Signal &node, Context context);
  SignalId addSignal(const Signal &signal, bool isPresent);
  void defineSignal(const ast::Decl &decl, Site site);

  // Chance.cpp
  Entity createChoice(Symbol &symbol);
  void defineChoice(const ast::Decl &decl, Scope *scope);
  void checkChoices();
  Scope *addRefill(const ast::Resource &node, ElementId resource, Scope *scope);
  std::pair<PlaceId, ExprId> use(const ast::Use &node, Scope *scope);
  Entity createReward(Symbol &symbol);
  void defineReward(const ast::Reward &node, size_t index, Scope *scope);
  Operand query(const ast::Expr &expr, Context context);
  Operand peak(const ast::Expr &expr, Measure about, Context context);
  Operand measure(const ast::Expr &expr, Measure about, Context context);
  std::optional<int64_t> rewardOf(const ast::Expr &query, Context context);

  // Automata.cpp
  AutomatonId automatonAround(const Scope *scope, const ast::Word &keyword);
  ElementId createLocation(Symbol &symbol, Element element);
  void defineLocation(const ast::Declarator &declarator, LocationId id, Scope *scope);
  LocationId location(const ast::Expr &expr, Scope *scope);
  Operand channel(const Entity &entity, Loc loc);
  void defineEdge(const ast::Edge &node, EdgeId id, Scope *scope);
  void defineUnnamedEdge(const ast::Decl &decl, Site site);
  Operand compareClocks(Op op, ExprId left, ExprId right, Loc loc);
  bool checkUseOfClocks(const Expr &expr, Loc loc);

  // Reconfiguration.cpp
  FeatureId presence(ElementId element);
  FeatureId presence(SignalId signal);
  void placeIn(FeatureId presence, Site site, bool isAbsent);
  Entity createConfiguration(Symbol &symbol);
  ConfigurationId configuration(const ast::Expr &name, Scope *scope);
  void finishConfigurations();
  void findInitial(const Subsystem &subsystem);
  void inheritSettings();
  void finishSubsystems();
  /// An array stands for its items.
  std::vector<ElementId> elementsOf(llvm::ArrayRef<ast::Expr> names, Context context);
  void defineRule(const ast::Rule &node, RuleId id, Scope *scope);
  std::vector<Setting> edit(const ast::Edit &node, Context context);
  std::vector<Setting> editArc(const ast::Edit &node, Context context);
  template <class Value>
  Setting choose(ArcId arc, Alternatives<Value> &choices, Value value, const char *what);
  /// An arc that is new starts absent.
  ArcId arcOf(PlaceId place, TransitionId transition, bool isInput, Loc loc);
  Setting chooseWeight(ArcId arc, ExprId weight);
  void checkEditedArcs();

  Model &model;
  Ir &ir;
  const CompileOptions &options;
  Sources &sources;
  Diagnostics &diagnostics;
  /// Runs calls and arithmetic on constants.
  Bytecode bytecode;
  Evaluator evaluator;

  std::deque<Scope> scopes;
  std::deque<Symbol> symbols;
  /// The user's names hide those of the standard library, so that it can grow without clashes.
  Scope *library;
  Scope *global;
  unsigned depth = 0;
  int64_t spent = 0;
  uint32_t paces = 0;

  std::deque<ast::File> files;
  uint32_t mainFile = 0;
  std::set<std::string> importedFiles;
  std::vector<std::pair<std::string, uint32_t>> importStack;
  std::map<const ast::Decl *, std::pair<const ast::File *, Scope *>> imports;
  std::map<std::pair<Scope *, const ast::Decl *>, const ast::Block *> chosenBranches;
  std::map<std::pair<Scope *, const ast::Decl *>, std::pair<Extent, std::vector<Scope *>>> loops;
  std::map<std::string, ast::Expr> definitions;
  std::map<std::string, Loc> semanticsSet;
  IdVector<FunctionId, std::vector<ValueType>> parameterTypes;

  std::map<std::tuple<PlaceId, TransitionId, bool>, ArcId> arcs;
  std::map<std::tuple<SignalKind, ElementId, ElementId>, SignalId> signals;
  IdVector<ConfigurationId, const Symbol *> configurations;
  std::map<const Scope *, SubsystemId> subsystems;
  std::map<ElementId, Coordinator> coordinators;

  struct Loaded {
    Drawing drawing;
    /// It is 1 in the configuration, and in those that extend it.
    FeatureId applies;
    /// One for each node.
    std::vector<ElementId> elements;
  };
  /// A file's names wait until those of the text around it are known.
  std::vector<const Symbol *> pendingLoads;
  std::map<ConfigurationId, Loaded> loaded;
  std::set<ElementId> outranking;
  std::map<const ast::Rewrite *, std::vector<Drawing>> drawnRules;
  std::shared_ptr<Rewriting> rewriting;

  /// By keyword, and where each element is among them.
  std::map<std::string, std::vector<Record>> records;
  std::map<ElementId, std::pair<std::string, uint32_t>> recordPositions;

  /// Edits, rules and properties wait until every arc and signal is known.
  std::vector<std::pair<const ast::Edit *, Site>> pendingEdits;
  std::vector<std::tuple<const ast::Rule *, RuleId, Scope *>> pendingRules;
  std::vector<std::pair<const ast::Decl *, Scope *>> pendingProperties;
  std::map<std::string, Loc> propertyNames;
  std::vector<Loc> questionsOfTime;
  std::vector<Loc> countsOfStates;
  /// Where `R` stands without a name, which needs the model to have only one reward.
  std::vector<Loc> unnamedRewards;
};

} // namespace reknit::sema
