// The state of one import. Each group of methods has a source file of its own.
#pragma once

#include "Import/Prism/Prism.h"
#include "Syntax/Antlr.h"

#include "PrismLexer.h"
#include "PrismParser.h"

namespace reknit::prism {

using P = PrismParser;
using Text = ParsedText<PrismLexer, PrismParser>;

/// Stops the reading of something that depends on a declaration with an error.
struct AlreadyReported {};

class Reader {
public:
  Reader(Machine &machine, const CompileOptions &options, Sources &sources,
         Diagnostics &diagnostics)
      : machine(machine), ir(machine.ir), options(options), sources(sources),
        diagnostics(diagnostics) {}

  void run(uint32_t file);

private:
  class Climber;

  struct Module {
    std::string name;
    P::MembersContext *members = nullptr;
    std::map<std::string, std::string> renaming;

    const std::string &renamed(const std::string &written) const {
      auto found = renaming.find(written);
      return found == renaming.end() ? written : found->second;
    }
  };

  /// A constant, a formula, a label, a named property or a variable. It is read when first used.
  struct Symbol {
    enum class Kind : uint8_t { Constant, Formula, Variable };

    Kind kind = Kind::Formula;
    Loc loc;
    P::ExpressionContext *value = nullptr;
    std::optional<Type> type;
    SlotId slot;
    /// Null for a global variable.
    const Module *owner = nullptr;
    /// A formula means something else in each renamed module. None marks an error.
    std::map<const Module *, ExprId> meanings;
    bool isInProgress = false;
  };

  // Models.cpp
  Text &parse(uint32_t file);
  Loc at(antlr4::Token *token) const { return locate(files.at(token->getInputStream()), token); }
  Loc at(antlr4::tree::TerminalNode *node) const { return at(node->getSymbol()); }
  Loc at(antlr4::ParserRuleContext *context) const {
    return at(context->start).through(at(context->stop));
  }
  void guarded(llvm::function_ref<void()> work);
  Symbol &declare(const std::string &name, Loc loc, Symbol::Kind kind);
  void declare(P::ConstantContext *constant, P::FormulaContext *formula, P::LabelContext *label);
  void setType(const std::string &type);
  void declareModel(P::ModelContext *model);
  void declareVariable(P::VariableContext *context, const Module *owner);
  void defineVariable(SlotId id, P::VariableContext *context);
  void readDefinitions();
  Offer offer(P::CommandContext *context);
  StmtId update(P::UpdateContext *context, bool isLabelled);
  void addCommands();
  void addCommand(const std::string &name, const std::string &action,
                  std::vector<std::vector<Offer>> parties);
  void addRewards(P::RewardsContext *context);

  // Expressions.cpp
  ExprId expression(P::ExpressionContext *context);
  ExprId typed(P::ExpressionContext *context, Type type);
  ExprId withoutClocks(P::ExpressionContext *context, Type type);
  ExprId constant(P::ExpressionContext *context, Type type);
  ExprId require(ExprId id, Type type, Loc loc) const;
  ExprId make(Op op, llvm::ArrayRef<ExprId> operands, Loc loc);
  ExprId compare(Op op, ExprId left, ExprId right, Loc loc);
  ExprId primary(P::PrimaryContext *context);
  ExprId lookUp(antlr4::Token *token);
  ExprId meaning(const std::string &name, Symbol &symbol, Loc use);
  ExprId call(P::CallContext *context);
  ExprId logarithm(llvm::ArrayRef<ExprId> arguments, Loc loc);

  // Properties.cpp
  /// `hold U goal` within `bound`, or its negation.
  struct Until {
    ExprId hold;
    ExprId goal;
    int64_t bound = infinity;
    bool isNegated = false;
  };
  void addProperty(std::string name, P::ExpressionContext *context);
  ExprId stateFormula(P::ExpressionContext *context);
  ExprId builtinLabel(const std::string &name, Loc loc);
  int64_t bound(P::BoundContext *context);
  /// For `X f`, only the goal is set.
  Until path(P::PathContext *context);
  ExprId quantified(P::PrimaryContext *context);
  int64_t rewardOf(P::QueryContext *context);
  ExprId measure(P::QueryContext *context, Direction direction);
  ExprId query(P::QueryContext *context);
  ExprId filter(const std::string &fold, ExprId operand, ExprId states, Loc loc);

  Machine &machine;
  Ir &ir;
  const CompileOptions &options;
  Sources &sources;
  Diagnostics &diagnostics;

  std::deque<Text> texts;
  std::map<antlr4::CharStream *, uint32_t> files;
  /// Labels and properties go by their names with the quotes.
  std::map<std::string, Symbol> symbols;
  std::deque<Module> modules;
  std::set<std::string> rewardNames;
  /// Against the limit on elements.
  int64_t spent = 0;
  uint64_t offers = 0;
  std::vector<std::pair<P::VariableContext *, const Module *>> variables;
  std::map<std::string, std::vector<ExprId>> firingsOfAction;
  size_t declaredRewards = 0;
  bool hasType = false;

  /// Where the expression being read stands.
  const Module *module = nullptr;
  bool isInProperty = false;
  /// The argument of `floor` or `ceil`, if it is being read.
  Loc rounded;
  unsigned depth = 0;
};

} // namespace reknit::prism
