#include "Incremental/Conditions.h"

#include "Incremental/Fixed.h"

#include <numeric>

namespace reknit::incremental {
namespace {

using Kind = Constraint::Kind;

/// How the parts are expected to act.
struct Manner {
  /// The n-th output answers the n-th input, and not any output any input.
  bool isPaired = false;
  /// An output that is not fired, such as a fault.
  std::string unused;
  std::optional<Kind> conditions;
  /// The part that fires nothing, or one past the last for all of them.
  std::optional<uint32_t> silent;
};

Constraints profileOf(const Opening &opening, const Manner &manner) {
  Constraints profile;
  for (uint32_t part = 0; part < opening.parts.size(); ++part) {
    const Interface &ports = opening.parts[part].interface;
    auto addAnswer = [&](Ports inputs, Ports outputs) {
      for (Kind kind : {Kind::OnlyAnswers, Kind::OnlyAnswersLater, Kind::Answers})
        if (inputs != 0 && outputs != 0)
          profile.push_back({part, kind, inputs, outputs});
    };
    std::vector<Ports> used;
    for (size_t at = 0; at < ports.outputs.size(); ++at)
      if (manner.silent == part || manner.silent == opening.parts.size() ||
          ports.outputs[at] == manner.unused)
        profile.push_back({part, Kind::Never, 0, Ports(1 << at)});
      else
        used.push_back(1 << at);
    if (manner.isPaired && used.size() == ports.inputs.size())
      for (size_t at = 0; at < used.size(); ++at)
        addAnswer(1 << at, used[at]);
    else
      addAnswer((1 << ports.inputs.size()) - 1, std::accumulate(used.begin(), used.end(), 0));
    profile.push_back({part, Kind::Settles});
    for (size_t at = 0; manner.conditions && at < ports.conditions.size(); ++at)
      profile.push_back({part, *manner.conditions, 0, Ports(1 << at)});
  }
  return profile;
}

std::vector<Constraints> profilesOf(const Opening &opening) {
  std::vector<Manner> manners = {{.isPaired = true}, {}};
  for (const Opening::Part &part : opening.parts)
    for (const std::string &name : part.interface.outputs)
      if (part.interface.outputs.size() > 1)
        manners.push_back({true, name});
  for (uint32_t silent = 0; silent <= opening.parts.size(); ++silent)
    manners.push_back({true, {}, {}, silent});
  std::vector<Constraints> profiles;
  for (Manner manner : manners)
    for (Kind conditions : {Kind::NeverHolds, Kind::AlwaysHolds}) {
      manner.conditions = conditions;
      if (Constraints profile = profileOf(opening, manner); !llvm::is_contained(profiles, profile))
        profiles.push_back(std::move(profile));
    }
  return profiles;
}

} // namespace

Conditions::Conditions(const Opening &opening, std::vector<ExprId> formulas, const Budget &budget)
    : moves(opening, budget), formulas(std::move(formulas)), profiles(profilesOf(opening)),
      mostNodes(budget.maxStates == UINT64_MAX ? 4'000'000 : budget.maxStates) {
  // Parts that send events out of turn often make a net unbounded, which must not take for ever.
  attempt(profiles[0]);
  if (budget.maxStates == UINT64_MAX)
    mostNodes = 20'000 + 8 * states;
}

const std::vector<Conditions::Truth> &Conditions::attempt(const Constraints &constraints) {
  if (auto known = attempts.find(constraints); known != attempts.end())
    return known->second;
  std::vector<Truth> truths(formulas.size(), Truth::Open);
  std::string reason;
  try {
    OpenGraph graph(moves, constraints, mostNodes);
    if (graph.size() > states)
      std::tie(states, edges) = std::pair(graph.size(), graph.edgeCount());
    for (auto [truth, formula] : llvm::zip(truths, formulas))
      truth = graph.truthOf(formula);
  } catch (const Fault &fault) {
    reason = std::string("some fillings may lead to an error: ") + fault.what();
  } catch (const Inapplicable &obstacle) {
    reason = obstacle.what();
  } catch (const LimitReached &reached) {
    moves.budget.poll();
    reason = reached.what();
  }
  if (constraints.empty())
    limit = reason;
  return attempts[constraints] = std::move(truths);
}

std::optional<Trace> Conditions::traceOf(size_t formula) {
  const Ir &ir = moves.opening.machine.ir;
  const Expr &expr = ir[formulas[formula]];
  const Expr &until = expr.op == Op::Not ? ir[expr.operands[0]] : expr;
  if (until.op != Op::ExistsUntil ||
      truthOf(formula) != (expr.op == Op::Not ? Truth::False : Truth::True))
    return std::nullopt;
  Constraints none;
  return OpenGraph(moves, none, SIZE_MAX / 64).witness(until);
}

std::vector<Constraints> Conditions::find(size_t formula, Truth truth, bool wantsAll) {
  std::vector<Constraints> found;
  for (Constraints kept : profiles) {
    if ((!wantsAll && !found.empty()) || attempt(kept)[formula] != truth ||
        llvm::any_of(found, [&](const Constraints &known) {
          return llvm::all_of(known, [&](Constraint one) { return llvm::is_contained(kept, one); });
        }))
      continue;
    // Most parts do not matter to a formula, and one attempt for each shows it.
    for (uint32_t part = 0; part < moves.opening.parts.size(); ++part) {
      Constraints fewer = kept;
      std::erase_if(fewer, [&](Constraint one) { return one.part == part; });
      if (attempt(fewer)[formula] == truth)
        kept = std::move(fewer);
    }
    for (size_t at = kept.size(); at-- > 0;) {
      Constraints fewer = kept;
      fewer.erase(fewer.begin() + ptrdiff_t(at));
      if (attempt(fewer)[formula] == truth)
        kept = std::move(fewer);
    }
    found.push_back(std::move(kept));
  }
  return found;
}

} // namespace reknit::incremental
