// Splits properties into questions, has an engine answer them, and puts the answers together.

#include "Driver/Check.h"

#include "Logic/Checker.h"
#include "Support/Text.h"

namespace reknit {
namespace {

/// What is known of a property or a part of one.
struct Finding {
  std::optional<Value> value;
  std::string reason;
  std::optional<Trace> trace;
};

bool matches(const Value &value, const Value &expected, const std::optional<Rational> &tolerance) {
  if (value.isInfinite || expected.isInfinite)
    return value.isInfinite == expected.isInfinite;
  Rational allowed = value.type == Type::Real ? abs(expected.number) / 1'000'000 : Rational(0);
  return abs(value.number - expected.number) <= tolerance.value_or(allowed);
}

/// Infinity can be compared, and added to; other arithmetic on it has no value.
Value apply(const Expr &expr, const Value &left, const Value &right) {
  if (!left.isInfinite && !right.isInfinite)
    return {expr.type, applyExactly(expr.op, left.number, right.number, expr.loc)};
  if (expr.type == Type::Bool)
    return {Type::Bool,
            applyExactly(expr.op, int(left.isInfinite), int(right.isInfinite), expr.loc)};
  if (expr.op == Op::Min)
    return left.isInfinite ? right : left;
  if (expr.op == Op::Max || expr.op == Op::Add)
    return {expr.type, 0, true};
  throw Fault(Code::OutOfRange, expr.loc,
              fmt::format("`{}` is applied to a value that is `inf`", spelling(expr.op)));
}

class Session {
public:
  Session(const Machine &machine, const Budget &budget)
      : machine(machine), ir(machine.ir), budget(budget) {}

  Report run() {
    for (const Property &property : machine.properties)
      plan(property.formula);
    search();
    report.statistics = Statistics::of(*space);
    report.incidents = space->warnings;
    if (space->error)
      report.incidents.push_back(*space->error);
    for (const Property &property : machine.properties)
      report.results.push_back(judge(property));
    return std::move(report);
  }

private:
  std::optional<Goal> asGoal(ExprId id) const {
    const Expr &expr = ir[id];
    if (!expr.has(IsTemporal | IsQuery))
      return Goal{Goal::Kind::Initial, id};
    if (expr.op == Op::ExistsUntil && ir.is(expr.operands[0], 1) && ir.windowOf(expr) == Window() &&
        !ir[expr.operands[1]].has(IsTemporal))
      return Goal{Goal::Kind::Reach, expr.operands[1]};
    if ((expr.op == Op::Count || expr.op == Op::Bound) && !ir[expr.operands[0]].has(IsTemporal))
      return Goal{expr.op == Op::Count ? Goal::Kind::Count : Goal::Kind::Bound, expr.operands[0]};
    return std::nullopt;
  }

  /// Whether `id` is a question for the checker. It also takes the connectives that guard an
  /// operand which can fail, since a goal would be evaluated regardless.
  bool needsGraph(ExprId id) const {
    const Expr &expr = ir[id];
    return expr.op >= Op::ExistsNext ||
           (!expr.has(IsQuery) && llvm::any_of(expr.operands, [&](ExprId operand) {
             return ir[operand].has(MayFail) && !ir[operand].has(IsTemporal);
           }));
  }

  void plan(ExprId id) {
    if (ir[id].op == Op::Infinity || !planned.insert(id).second)
      return;
    if (std::optional<Goal> goal = asGoal(id)) {
      goalOf[id] = options.goals.size();
      options.goals.push_back(*goal);
    } else if (needsGraph(id)) {
      options.keepsEdges = true;
      options.keepsLabels |= machine.isTimed;
      ir.walk(id, [&](const Expr &expr) {
        options.keepsLabels |= expr.op == Op::ExistsNext && !ir.is(expr.operands[0], 1);
      });
    } else {
      for (ExprId operand : ir[id].operands)
        plan(operand);
    }
  }

  void search() {
    options.isChecking = true;
    options.visitsAll = options.keepsEdges || machine.properties.empty();
    space = explore(machine, options, budget);
    graphLimit = space->limit;
    if (space->isComplete && options.keepsEdges)
      checker.emplace(machine, *space, budget);
    bool anyOpen =
        llvm::any_of(space->answers, [](const Answer &answer) { return !answer.isFinal; });
    if (space->ranOutOfMemory && options.keepsEdges && anyOpen) {
      // The goals alone may still fit.
      space.reset();
      options.keepsEdges = options.keepsLabels = options.visitsAll = false;
      space = explore(machine, options, budget);
    }
  }

  Finding unknown(const std::string &limit) const {
    return {.reason = space->error ? "the model has an error" : limit};
  }

  Finding fromGoal(ExprId id, size_t index) const {
    const Answer &answer = space->answers[index];
    Goal::Kind kind = options.goals[index].kind;
    if (!answer.isFinal || !answer.value) {
      Finding finding = unknown(space->limit);
      if (kind == Goal::Kind::Bound && answer.value)
        finding.reason += "; it is at least " + answer.value->get_str();
      return finding;
    }
    Finding finding{Value{ir[id].type, *answer.value}};
    if (answer.witness && kind != Goal::Kind::Initial)
      finding.trace = space->traceTo(*answer.witness);
    return finding;
  }

  Finding fromGraph(ExprId id, const Property &property) {
    if (!checker)
      return unknown(graphLimit);
    Checker::Result result = checker->check(id);
    Finding finding{Value{ir[id].type, result.value, result.value == infinity}};
    if (result.path)
      finding.trace = space->traceOf(*result.path);
    if (result.restsOnZeroTimeCycle) {
      Diagnostic warning{
          Code::ZeroTimeCycle,
          property.loc,
          fmt::format("the result of `{}` rests on a cycle that takes no time", property.name),
          {}};
      warning.note({}, "it would be another if every run had to let time pass");
      report.incidents.push_back({warning, std::nullopt});
    }
    return finding;
  }

  /// One operand that is known can decide a connective, even if a limit leaves others open.
  Finding connect(const Expr &expr, const Property &property) {
    bool decisive = expr.op == Op::Or;
    Finding whole{Value{Type::Bool, !decisive}};
    for (ExprId operand : expr.operands) {
      Finding part = evaluate(operand, property);
      if (part.value && part.value->isTrue() == decisive)
        return part;
      if (!part.value)
        whole = std::move(part);
      else if (whole.value && !whole.trace)
        whole.trace = std::move(part.trace);
    }
    return whole;
  }

  Finding evaluate(ExprId id, const Property &property) {
    const Expr &expr = ir[id];
    if (expr.op == Op::Infinity)
      return {constant(id)};
    if (auto goal = goalOf.find(id); goal != goalOf.end())
      return fromGoal(id, goal->second);
    if (needsGraph(id))
      return fromGraph(id, property);
    if (expr.op == Op::And || expr.op == Op::Or)
      return connect(expr, property);
    if (expr.op == Op::Select || expr.op == Op::Call)
      throw Fault(Code::Misplaced, expr.loc,
                  "a number that describes all runs cannot be an index or an argument");

    Finding whole = evaluate(expr.operands[0], property);
    if (whole.value && expr.op == Op::If)
      return evaluate(expr.operands[whole.value->isTrue() ? 1 : 2], property);
    if (whole.value && expr.operands.size() == 1 && expr.op >= Op::Not)
      whole.value = apply(expr, *whole.value, *whole.value);
    for (ExprId operand : llvm::drop_begin(expr.operands)) {
      Finding part = whole.value ? evaluate(operand, property) : whole;
      if (!part.value || !whole.value)
        return part;
      whole.value = apply(expr, *whole.value, *part.value);
      if (!whole.trace)
        whole.trace = std::move(part.trace);
    }
    if (whole.value)
      whole.value->type = expr.type;
    return whole;
  }

  Value constant(ExprId id) const {
    return ir[id].op == Op::Infinity ? Value{Type::Int, 0, true}
                                     : Value{ir[id].type, ir.number(id)};
  }

  Finding attempt(const Property &property) {
    try {
      return evaluate(property.formula, property);
    } catch (const LimitReached &limit) {
      return {.reason = limit.what()};
    } catch (const std::bad_alloc &) {
      return {.reason = "the system has no more memory to give"};
    } catch (const StateFault &fault) {
      report.incidents.push_back({fault.diagnostic(), space->traceTo(fault.state)});
    } catch (const Fault &fault) {
      report.incidents.push_back({fault.diagnostic(), std::nullopt});
    }
    return {.reason = "the property has an error"};
  }

  Result judge(const Property &property) {
    Finding finding = attempt(property);
    Result result{property.name,  property.text,           Status::Unknown, finding.value, {},
                  finding.reason, std::move(finding.trace)};
    if (property.expected)
      result.expected = constant(property.expected);
    if (!finding.value)
      return result;
    std::optional<Rational> tolerance;
    if (property.tolerance)
      tolerance = ir.number(property.tolerance);
    if (result.expected)
      result.status =
          matches(*finding.value, *result.expected, tolerance) ? Status::Passed : Status::Failed;
    else if (finding.value->type == Type::Bool)
      result.status = finding.value->isTrue() ? Status::Passed : Status::Failed;
    else
      result.status = Status::Computed;
    return result;
  }

  const Machine &machine;
  const Ir &ir;
  const Budget &budget;
  ExploreOptions options;
  std::set<ExprId> planned;
  std::map<ExprId, size_t> goalOf;
  std::unique_ptr<Exploration> space;
  std::string graphLimit;
  std::optional<Checker> checker;
  Report report;
};

} // namespace

Report check(const Machine &machine, const Budget &budget) {
  return Session(machine, budget).run();
}

} // namespace reknit
