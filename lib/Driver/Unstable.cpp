#include "Driver/Unstable.h"

#include "Driver/Check.h"
#include "Incremental/Candidate.h"
#include "Incremental/Conditions.h"
#include "Support/Text.h"

namespace reknit {
namespace {

using namespace incremental;
using Truth = Conditions::Truth;
using Cases = SavedConstraints::Cases;

bool isPlainCtl(const Ir &ir, ExprId formula) {
  bool isPlain = ir[formula].type == Type::Bool && !ir[formula].has(IsQuery);
  ir.walk(formula, [&](const Expr &expr) {
    isPlain &=
        expr.op != Op::Threshold &&
        ((expr.op != Op::ExistsUntil && expr.op != Op::AllUntil) || ir.windowOf(expr) == Window());
  });
  return isPlain;
}

Result blankResult(const Ir &ir, const Property &property) {
  Result result{property.name, property.text};
  if (property.expected)
    result.expected = constantValue(ir, property.expected);
  return result;
}

bool wantsTrue(const Result &result) { return !result.expected || result.expected->isTrue(); }

void settle(Result &result, bool truth) {
  result.value = Value{Type::Bool, truth};
  result.status = truth == wantsTrue(result) ? Status::Passed : Status::Failed;
}

void makeConditional(Result &result, const Constraints &constraints,
                     llvm::ArrayRef<Interface> parts) {
  result.status = Status::Conditional;
  for (const Constraint &one : constraints)
    result.constraints.emplace_back(parts[one.part].name, one.describe(parts[one.part]));
}

/// The candidates' graphs, and what has been asked of them.
class Trial {
public:
  Trial(const SavedConstraints &saved, const Fittings &fittings, const Budget &budget,
        Report &report)
      : parts(saved.parts), fittings(fittings) {
    for (const auto &[part, fitting] : fittings) {
      const Exploration &graph =
          *candidates.try_emplace(part, *fitting, parts[part], budget).first->second.graph;
      report.statistics->states += graph.statesFound;
      report.statistics->edges += graph.edgesFound;
      report.statistics->isComplete &= graph.isComplete;
      if (!graph.isComplete)
        limit = fmt::format("the candidate for {} was not explored: {}", ticked(parts[part].name),
                            graph.error ? graph.error->diagnostic.message : graph.limit);
    }
  }

  /// Of the cases that the candidates keep, the least that is left to the other parts.
  std::optional<Constraints> remainderOf(const Cases &cases) {
    std::optional<Constraints> least;
    for (Constraints rest : cases) {
      if (llvm::any_of(rest, [&](const Constraint &one) { return violationOf(one).has_value(); }))
        continue;
      std::erase_if(rest, [&](const Constraint &one) { return candidates.contains(one.part); });
      if (!least || rest.size() < least->size())
        least = std::move(rest);
    }
    return least;
  }

  bool keeps(const Cases &cases) { return remainderOf(cases) == Constraints(); }

  void judge(const SavedConstraints::Entry &entry, bool degrades, Result &result) {
    const Cases &wanted = wantsTrue(result) ? entry.holds : entry.fails;
    result.reason = "it depends on the parts, and no constraints that settle it were found";
    if (keeps(entry.holds) || keeps(entry.fails)) {
      settle(result, keeps(entry.holds));
      result.reason.clear();
      if (degrades && !result.expected && result.status == Status::Failed &&
          keeps(entry.holdsOnSomeRun))
        result.status = Status::Degraded;
    } else if (std::optional<Constraints> rest = remainderOf(wanted)) {
      makeConditional(result, *rest, parts);
      return;
    } else if (!wanted.empty()) {
      result.reason =
          "a candidate breaks a constraint that it needs; only the whole model can tell";
    }
    if (result.status != Status::Passed && !wanted.empty())
      llvm::copy_if(wanted[0], std::inserter(broken, broken.end()),
                    [&](const Constraint &one) { return violationOf(one).has_value(); });
  }

  void addViolations(Report &report) {
    for (const Constraint &one : broken) {
      Result &result =
          report.results.emplace_back(Result{parts[one.part].name, one.describe(parts[one.part])});
      settle(result, false);
      result.trace = violationOf(one);
      result.machine = {fittings.at(one.part), &fittings.at(one.part)->machine};
    }
  }

  /// Why nothing can be asked; empty if it can.
  std::string limit;

private:
  const std::optional<Trace> &violationOf(const Constraint &constraint) {
    if (auto candidate = candidates.find(constraint.part); !violations.contains(constraint))
      violations[constraint] =
          candidate == candidates.end() ? std::nullopt : candidate->second.violationOf(constraint);
    return violations[constraint];
  }

  llvm::ArrayRef<Interface> parts;
  const Fittings &fittings;
  std::map<uint32_t, Candidate> candidates;
  std::map<Constraint, std::optional<Trace>> violations;
  std::set<Constraint> broken;
};

/// The formula at `index` is the property's, and the next its `E` form.
void judge(Conditions &conditions, size_t index, bool degrades, llvm::ArrayRef<Interface> parts,
           Result &result) {
  if (Truth truth = conditions.truthOf(index); truth != Truth::Open) {
    settle(result, truth == Truth::True);
    result.trace = conditions.traceOf(index);
    if (degrades && !result.expected && truth == Truth::False &&
        conditions.truthOf(index + 1) == Truth::True)
      result.status = Status::Degraded;
    return;
  }
  Cases cases = conditions.find(index, wantsTrue(result) ? Truth::True : Truth::False, false);
  if (!cases.empty())
    makeConditional(result, cases[0], parts);
  else if (conditions.limit.empty())
    result.reason = "it depends on the parts, and no constraints that make it pass were found";
  else
    result.reason =
        "no constraints that make it pass were found, and without any, " + conditions.limit;
}

Cases casesFor(Conditions &conditions, size_t index, Truth truth) {
  return conditions.truthOf(index) == Truth::Open
             ? conditions.find(index, truth, true)
             : Cases(size_t(conditions.truthOf(index) == truth));
}

} // namespace

Report checkUnstable(Opening &opening, const Budget &budget, bool degrades,
                     SavedConstraints *saved) {
  Machine &machine = opening.machine;
  Report report{Statistics{.engine = "unstable"}};
  std::vector<Interface> parts;
  parts.reserve(opening.parts.size());
  for (const Opening::Part &part : opening.parts)
    parts.push_back(part.interface);
  std::vector<ExprId> formulas;
  std::vector<size_t> asked;
  for (const Property &property : machine.properties) {
    Result &result = report.results.emplace_back(blankResult(machine.ir, property));
    result.reason =
        !opening.obstacle.empty() || isPlainCtl(machine.ir, property.formula)
            ? opening.obstacle
            : "with unstable parts, a property is CTL without numbers, times and chances";
    if (!result.reason.empty())
      continue;
    ExprId weaker = degrades || saved ? degradedForm(machine.ir, property.formula) : ExprId();
    formulas.insert(formulas.end(),
                    {property.formula, weaker ? weaker : machine.ir.boolean(false)});
    asked.push_back(report.results.size() - 1);
  }
  size_t done = 0;
  try {
    if (asked.empty())
      return report;
    Conditions conditions(opening, formulas, budget);
    for (; done < asked.size(); ++done) {
      Result &result = report.results[asked[done]];
      judge(conditions, 2 * done, degrades, parts, result);
      if (saved) {
        Cases fails = casesFor(conditions, 2 * done, Truth::False);
        saved->entries.push_back(
            {result.name, result.formula, casesFor(conditions, 2 * done, Truth::True), fails,
             fails.empty() ? Cases() : casesFor(conditions, 2 * done + 1, Truth::True)});
      }
      report.statistics->states = conditions.states;
      report.statistics->edges = conditions.edges;
    }
    report.statistics->isComplete = true;
  } catch (const LimitReached &limit) {
    for (report.statistics->limit = limit.what(); done < asked.size(); ++done)
      report.results[asked[done]].reason = limit.what();
  }
  return report;
}

Report checkCandidates(const Machine &machine, const SavedConstraints &saved,
                       const Fittings &fittings, const Budget &budget, bool degrades) {
  Report report{Statistics{.engine = "candidate", .isComplete = true}};
  Trial trial(saved, fittings, budget, report);
  for (const Property &property : machine.properties) {
    Result &result = report.results.emplace_back(blankResult(machine.ir, property));
    const SavedConstraints::Entry *entry = saved.find(property.name, property.text);
    result.reason = entry ? trial.limit : "no constraints were saved for it";
    try {
      if (entry && trial.limit.empty())
        trial.judge(*entry, degrades, result);
    } catch (const LimitReached &limit) {
      result.reason = limit.what();
    }
  }
  trial.addViolations(report);
  return report;
}

} // namespace reknit
