// Reads the operators P, R, T, E, A and `filter`.

#include "Import/Prism/Reader.h"
#include "Support/Text.h"

namespace reknit::prism {

void Reader::addProperty(std::string name, P::ExpressionContext *context) {
  Loc loc = at(context);
  if (name.empty())
    name = fmt::format("p{}", machine.properties.size() + 1);
  Property property{std::move(name), abbreviated(sources.text(loc), SIZE_MAX), loc};
  guarded([&] {
    try {
      ExprId formula = expression(context);
      if (ir[formula].has(IsClock))
        checkClockUse({.op = Op::Not, .traits = IsClock}, loc);
      property.formula = formula;
    } catch (const Fault &fault) {
      if (fault.code != Code::Unsupported)
        throw;
      property.refusal = {fault.loc, fault.what()};
    }
    machine.properties.push_back(std::move(property));
  });
}

ExprId Reader::stateFormula(P::ExpressionContext *context) {
  ExprId id = typed(context, Type::Bool);
  if (ir[id].has(IsQuery))
    throw Fault(Code::Unsupported, at(context),
                "inside an operator, `=?` and `filter` are not checked; write a threshold");
  return id;
}

ExprId Reader::builtinLabel(const std::string &name, Loc loc) {
  if (name == "\"deadlock\"" && machine.isDense)
    throw Fault(Code::Unsupported, loc,
                "in a `pta`, the label \"deadlock\" depends on PRISM's engine, and is not checked");
  if (name == "\"deadlock\"")
    return ir.leaf(Op::Deadlock, Type::Bool);
  if (name != "\"init\"")
    return {};
  std::vector<ExprId> tests;
  for (SlotId id : machine.slots.ids())
    tests.push_back(machine.slots[id].kind == SlotKind::Clock
                        ? ir.compareClocks(Op::LessEqual, ir.leaf(Op::Clock, Type::Int, id.index),
                                           ir.integer(0), machine.slots[id].loc)
                        : ir.compare(Op::Equal, ir.leaf(Op::Slot, machine.slots[id].type, id.index),
                                     machine.slots[id].initial));
  return ir.all(tests);
}

int64_t Reader::bound(P::BoundContext *context) {
  if (!context)
    return infinity;
  std::string op = context->op->getText();
  if (op != "<=" && (op != "<" || machine.isTimed))
    throw Fault(Code::Unsupported, at(context),
                machine.isTimed ? "only a time bound with `<=` is checked"
                                : "only an upper bound on a path is checked");
  int64_t limit = ir[constant(context->expression(0), Type::Int)].value;
  if (limit < (op == "<") || limit >= INT32_MAX)
    throw Fault(Code::OutOfRange, at(context), "a bound must admit 0, and be below 2^31 - 1");
  return limit - (op == "<");
}

Reader::Until Reader::path(P::PathContext *context) {
  std::vector<P::StageContext *> stages = context->stage();
  size_t operators = stages.size() - 1;
  for (P::StageContext *stage : stages)
    operators += stage->temporal().size();
  if (operators != 1)
    throw Fault(Code::Unsupported, at(context),
                "LTL formulas are not checked; a path needs exactly one of `X`, `F`, `G`, `U`, `W` "
                "and `R`");
  P::TemporalContext *prefix = stages[0]->temporal(0);
  std::string op = (prefix ? prefix->op : context->op)->getText();
  int64_t limit = bound(prefix ? prefix->bound() : context->bound());
  ExprId first = stateFormula(stages[0]->expression());
  if (op == "X" && limit != infinity)
    throw Fault(Code::Misplaced, at(prefix), "`X` takes no bound");
  if (op == "X")
    return {{}, first};
  if (prefix)
    return {ir.boolean(true), op == "F" ? first : ir.negation(first), limit, op == "G"};
  ExprId second = stateFormula(stages[1]->expression());
  if (op == "U")
    return {first, second, limit, false};
  if (op == "R")
    return {ir.negation(first), ir.negation(second), limit, true};
  return {ir.negation(second), ir.all({ir.negation(first), ir.negation(second)}), limit, true};
}

ExprId Reader::quantified(P::PrimaryContext *context) {
  bool onAllRuns = context->quantifier->getText() == "A";
  Until until = path(context->path());
  if (until.bound != infinity && !machine.isTimed)
    throw Fault(Code::Unsupported, at(context),
                "`E` and `A` are checked without a bound on the steps");
  if (until.hold) {
    ExprId id = ir.until(onAllRuns != until.isNegated, until.hold, until.goal, {0, until.bound});
    return until.isNegated ? ir.negation(id) : id;
  }
  // A deadlock is its own next state.
  ExprId goal = onAllRuns ? ir.negation(until.goal) : until.goal;
  ExprId exists = ir.any(
      {ir.next(false, ir.boolean(true), goal), ir.all({ir.leaf(Op::Deadlock, Type::Bool), goal})});
  return onAllRuns ? ir.negation(exists) : exists;
}

int64_t Reader::rewardOf(P::QueryContext *context) {
  if (context->op->getText()[0] == 'T') {
    if (!machine.isTimed && machine.rewards.size() == declaredRewards)
      machine.rewards.push_back(
          {"steps",
           {{Earning::Unit::Edge, ir.integer(1), ir.boolean(true), ir.boolean(true), {}}}});
    return machine.isTimed ? -1 : int64_t(declaredRewards);
  }
  Loc loc = context->reward ? at(context->reward) : at(context->op);
  if (std::string_view name = sources.text(loc); name[0] == '"') {
    Suggester suggester(name);
    for (size_t i = 0; i < declaredRewards; ++i) {
      if (machine.rewards[i].name == name)
        return int64_t(i);
      suggester.consider(machine.rewards[i].name);
    }
    diagnostics.report(Code::UnknownName, loc, "there are no rewards named {}", name)
        .suggest(suggester.best());
    throw AlreadyReported();
  }
  int64_t position = context->reward ? ir[constant(context->reward, Type::Int)].value : 1;
  if (position < 1 || position > int64_t(declaredRewards))
    throw Fault(Code::UnknownName, loc,
                fmt::format("the model has {}", counted(declaredRewards, "reward structure")));
  return position - 1;
}

ExprId Reader::measure(P::QueryContext *context, Direction direction) {
  char kind = context->op->getText()[0];
  std::string whole = context->whole ? context->whole->getText() : "";
  Loc loc = at(context);
  if (kind == 'S' || whole == "S")
    throw Fault(Code::Unsupported, loc, "steady-state properties are not checked");
  if (kind == 'P' && (context->whole || context->reward))
    throw Fault(Code::Misplaced, loc, "`P` takes a path, and no rewards");
  if (context->whole) {
    if (whole == "I" || !context->bound())
      throw Fault(Code::Unsupported, loc,
                  whole == "I" ? "instantaneous rewards are not checked"
                               : "total rewards are not checked; give `C` a bound");
    return ir.make(Op::RewardWithin, {ir.integer(bound(context->bound()))}, loc,
                   Measure{direction, rewardOf(context)}.encoded());
  }
  Until until = path(context->path());
  if (kind == 'P' && !until.hold)
    return ir.make(Op::ChanceOfNext, {until.goal}, loc, Measure{direction}.encoded());
  if (kind == 'P')
    return ir.make(until.isNegated ? Op::ChanceOfNever : Op::ChanceOfUntil,
                   {until.hold, until.goal, ir.integerOrInfinity(until.bound)}, loc,
                   Measure{direction}.encoded());
  if (until.hold != ir.boolean(true) || until.isNegated || until.bound != infinity)
    throw Fault(Code::Unsupported, loc, "an expectation is checked for `F f` and for `C<=k`");
  return ir.make(Op::RewardUntil, {until.goal}, loc,
                 Measure{direction, rewardOf(context)}.encoded());
}

ExprId Reader::query(P::QueryContext *context) {
  std::string word = (context->direction ? context->direction : context->op)->getText();
  ExprId id = measure(context, word.find("min") != std::string::npos   ? Direction::Least
                               : word.find("max") != std::string::npos ? Direction::Greatest
                                                                       : Direction::Unique);
  if (context->relation) {
    ExprId limit = constant(context->limit, Type::Real);
    if (ir[id].op < Op::RewardUntil && (ir.number(limit) < 0 || ir.number(limit) > 1))
      throw Fault(Code::OutOfRange, at(context->limit), "a probability lies between 0 and 1");
    id = ir.threshold(id, comparisonNamed(context->relation->getText()), limit);
  }
  if (!context->states)
    return id;
  return filter(context->fold       ? context->fold->getText()
                : context->relation ? "forall"
                                    : "state",
                id, stateFormula(context->states), at(context));
}

ExprId Reader::filter(const std::string &fold, ExprId operand, ExprId states, Loc loc) {
  static const std::map<std::string, Fold> folds = {{"min", Fold::Min},     {"max", Fold::Max},
                                                    {"sum", Fold::Sum},     {"+", Fold::Sum},
                                                    {"avg", Fold::Average}, {"state", Fold::Only}};
  if (machine.isDense)
    throw Fault(Code::Unsupported, loc,
                "a `pta` has infinitely many states, so filters are not checked");
  bool isBoolean = ir[operand].type == Type::Bool;
  if (ir[operand].has(IsQuery) && !isMeasure(ir[operand].op))
    throw Fault(Code::Unsupported, loc,
                "a filter is checked for one `=?` at a time, without arithmetic around it");
  if (auto known = folds.find(fold); known != folds.end() && (!isBoolean || fold == "state")) {
    // The one state's truth is the number of such states that satisfy it.
    if (isBoolean)
      return ir.compare(Op::Equal,
                        ir.make(Op::Multiply, {filter(fold, ir.integer(1), states, loc),
                                               filter("count", operand, states, loc)}),
                        1);
    return ir.make(Op::Filter, {operand, states}, loc, int64_t(known->second));
  }
  if (!folds.contains(fold) && fold != "count" && fold != "forall" && fold != "&" &&
      fold != "exists" && fold != "|")
    throw Fault(Code::Unsupported, loc, fmt::format("`filter({}, ...)` is not checked", fold));
  if (!isBoolean || folds.contains(fold))
    throw Fault(
        Code::TypeMismatch, loc,
        fmt::format("`filter({}, ...)` takes {}", fold, isBoolean ? "a number" : "a Boolean"));
  if (fold == "count")
    return ir.make(Op::Count, {ir.all({states, operand})}, loc);
  // Counting makes it a question about the whole model, which cannot stand inside an operator.
  bool isForAll = fold == "forall" || fold == "&";
  return ir.compare(isForAll ? Op::Equal : Op::Greater,
                    filter("count", isForAll ? ir.negation(operand) : operand, states, loc), 0);
}

} // namespace reknit::prism
