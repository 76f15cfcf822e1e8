#include "Markov/Solver.h"

#include "Markov/Equations.h"
#include "Support/Components.h"

namespace reknit::markov {
namespace {

/// The part of an option whose values are known.
template <class Number> struct Mixture {
  void add(const typename Number::Weight &chance, const Number &value, bool isChance) {
    sum.add(chance, value);
    mass += chance;
    ++count;
    isZero &= value.isZero();
    tops += value.isTop(isChance);
  }
  void earn(const typename Number::Weight &amount) {
    sum.add(amount);
    isZero &= amount == 0;
  }
  bool isTop(bool isChance) const { return isChance ? tops == count : tops > 0; }

  /// The value of an option whose other branches lead back to where it starts.
  Number take(bool isChance) {
    if (isZero || isTop(isChance))
      return Number::of(isZero ? Grade::Zero : Grade::Top, isChance);
    sum.divide(mass, count, isChance);
    return std::move(sum);
  }

  Number sum;
  typename Number::Weight mass{};
  uint32_t count = 0;
  uint32_t tops = 0;
  bool isZero = true;
};

/// Under a bound there is a layer of values for each amount of it that is left. An option with a
/// cost reads an earlier layer, so only the others make cycles.
template <class Number> class Solver {
public:
  Solver(const Mdp &mdp, const Problem &problem, double slack, Effort &effort)
      : mdp(mdp), problem(problem), isChance(problem.isChance),
        isBounded(problem.bound != infinity), slack(slack), effort(effort) {}

  Solution<Number> run() {
    int64_t greatestCost = 0;
    for (const Outcome &outcome : mdp.outcomes)
      greatestCost = std::max(greatestCost, outcome.cost);
    size_t count = isBounded ? std::min(greatestCost, problem.bound) + 1 : 1;
    mdp.budget.claim(size_t(mdp.size) * (count * sizeof(Number) + 16));
    layers.resize(count);
    for (std::vector<Number> &layer : layers) {
      fillLarge(layer, mdp.size);
      for (StateIndex state : problem.winning.set_bits())
        layer[state] = Number::of(Grade::Top, isChance);
    }
    if (isBounded) {
      solveLayers();
    } else {
      startLayer();
      findComponents(problem.wanted,
                     [&](llvm::ArrayRef<StateIndex> members) { solveComponent(members); });
    }
    solution.values = std::move(layers[left % layers.size()]);
    return std::move(solution);
  }

private:
  template <class Emit> void findComponents(const StateSet &roots, Emit emit) const {
    forEachComponentFrom(
        roots.set_bits(), mdp.size, [&](StateIndex state) { return !problem.decided[state]; },
        [&](StateIndex state) {
          return std::pair<uint64_t, uint64_t>(mdp.firstBranch[mdp.firstOption[state]],
                                               mdp.firstBranch[mdp.firstOption[state + 1]]);
        },
        [&](uint64_t edge) {
          Mdp::Branch branch = mdp.branches[edge];
          return isBounded && mdp.outcomes[branch.outcome].cost > 0 ? noNode : branch.target;
        },
        emit);
  }

  void startLayer() {
    values = layers[left % layers.size()].data();
    if (!problem.keepsChoices)
      return;
    mdp.budget.claim(size_t(mdp.size) * sizeof(uint32_t) + (1 << 18));
    choices = solution.choices.emplace_back(mdp.size, noOption).data();
  }

  void solveLayers() {
    std::vector<StateIndex> order;
    std::vector<uint32_t> ends;
    findComponents(StateSet(mdp.size, true), [&](llvm::ArrayRef<StateIndex> members) {
      llvm::append_range(order, members);
      ends.push_back(order.size());
    });
    for (;; ++left) {
      startLayer();
      effort.spend(1);
      uint32_t begin = 0;
      for (uint32_t end : ends)
        solveComponent({order.data() + std::exchange(begin, end), order.data() + end});
      if (left == problem.bound)
        return;
    }
  }

  uint32_t paymentOf(uint32_t option) const {
    return problem.earnings ? problem.earnings->ofOption[option] : 0;
  }

  /// Calls `visitInside(branch)` where `isInside(target)`, and mixes the other branches.
  template <class IsInside, class Visit>
  Mixture<Number> mix(StateIndex state, uint32_t option, IsInside isInside,
                      Visit visitInside) const {
    Mixture<Number> mixture;
    int64_t cost = isBounded ? mdp.firstOutcome(option).cost : 0;
    if (cost > left) {
      mixture.add(1, Number::of(problem.forever, isChance), isChance);
      if (problem.earnings && left > 0)
        mixture.earn(
            Number::weight(problem.earnings->amounts[problem.earnings->rateOfState[state]]) * left);
      return mixture;
    }
    const Number *from = cost == 0 ? values : layers[(left - cost) % layers.size()].data();
    for (Mdp::Branch branch : mdp.branchesOf(option))
      if (cost == 0 && isInside(branch.target))
        visitInside(branch);
      else
        mixture.add(Number::weight(mdp.outcomes[branch.outcome].chance), from[branch.target],
                    isChance);
    if (uint32_t amount = paymentOf(option))
      mixture.earn(Number::weight(problem.earnings->amounts[amount]));
    return mixture;
  }

  void solveComponent(llvm::ArrayRef<StateIndex> members) {
    if (members.size() > 1 || !solveAlone(members[0]))
      solveTogether(members);
    if constexpr (std::is_same_v<Number, Exact>)
      effort.spend(4 * Effort::sizeOf(values[members[0]].value));
    else
      effort.spend(members.size());
  }

  /// Gives up on a state that can loop in no time.
  bool solveAlone(StateIndex state) {
    Number best;
    uint32_t first = mdp.firstOption[state];
    uint32_t choice = first;
    for (uint32_t option = first; option != mdp.firstOption[state + 1]; ++option) {
      Mixture<Number> mixture = mix(
          state, option, [&](StateIndex target) { return target == state; }, [](Mdp::Branch) {});
      if (mixture.count == 0 && mdp.firstOutcome(option).cost == 0)
        return false;
      Number value =
          mixture.count > 0 ? mixture.take(isChance) : Number::of(problem.forever, isChance);
      if (option == first)
        best = std::move(value);
      else if (best.improve(value, problem.maximises, isChance))
        choice = option;
    }
    values[state] = std::move(best);
    if (choices)
      choices[state] = choice;
    return true;
  }

  void describe(llvm::ArrayRef<StateIndex> members) {
    component.reset(members.size());
    for (uint32_t member = 0; member < members.size(); ++member)
      for (uint32_t option = mdp.firstOption[members[member]];
           option != mdp.firstOption[members[member] + 1]; ++option) {
        auto first = uint32_t(component.targets.size());
        Mixture<Number> outside = mix(
            members[member], option, [&](StateIndex target) { return memberOf[target] != noNode; },
            [&](Mdp::Branch branch) { component.targets.push_back(memberOf[branch.target]); });
        component.options.push_back({member, option, first, uint32_t(component.targets.size()),
                                     outside.count > 0, paymentOf(option) != 0,
                                     mdp.firstOutcome(option).cost > 0, outside.isZero,
                                     outside.isTop(isChance)});
      }
  }

  void solveTogether(llvm::ArrayRef<StateIndex> members) {
    mdp.budget.claim(members.size() * size_t(256));
    if (memberOf.empty())
      fillLarge(memberOf, mdp.size, noNode);
    for (uint32_t member = 0; member < members.size(); ++member)
      memberOf[members[member]] = member;
    describe(members);
    component.reduce(problem);
    solution.metZeroTimeCycle |= component.hasZeroTimeCycle;

    // Later members lie nearer to the ways out, so an iteration does best to start with them.
    unknownOf.assign(members.size(), noNode);
    uint32_t unknowns = 0;
    for (uint32_t member = members.size(); member-- > 0;)
      if (Grade grade = component.grades[component.nodes[member]]; grade != Grade::Between)
        values[members[member]] = Number::of(grade, isChance);
      else if (component.nodes[member] == member)
        unknownOf[member] = unknowns++;
    for (uint32_t member = 0; member < members.size(); ++member)
      memberOf[members[member]] = unknownOf[component.nodes[member]];

    if (unknowns > 0) {
      writeEquations(members, unknowns);
      markov::solve(equations, slack, effort);
    }
    for (uint32_t member = 0; member < members.size(); ++member)
      if (uint32_t unknown = std::exchange(memberOf[members[member]], noNode); unknown != noNode) {
        values[members[member]] = equations.values[unknown];
        component.choices[member] = equations.rows[equations.policy[unknown]].option;
      }
    if (!choices)
      return;
    component.routeMembers();
    for (auto [state, choice] : llvm::zip(members, component.choices))
      choices[state] =
          choice == noOption ? mdp.firstOption[state] : component.options[choice].index;
  }

  /// `memberOf` holds the unknown of each state that has one.
  void writeEquations(llvm::ArrayRef<StateIndex> members, uint32_t unknowns) {
    rowOrder.clear();
    for (uint32_t index = 0; index < component.options.size(); ++index)
      if (const Component::Option &option = component.options[index];
          !option.isInner && !option.isBarred && memberOf[members[option.member]] != noNode)
        rowOrder.emplace_back(memberOf[members[option.member]], index);
    llvm::sort(rowOrder);

    equations.isChance = isChance;
    equations.maximises = problem.maximises;
    equations.firstRow.assign(unknowns + 1, 0);
    equations.rows.clear();
    equations.terms.clear();
    for (auto [unknown, index] : rowOrder) {
      addRow(members[component.options[index].member], unknown, index);
      equations.firstRow[unknown + 1] = equations.rows.size();
    }
  }

  void addRow(StateIndex state, uint32_t unknown, uint32_t index) {
    const Component::Option &option = component.options[index];
    auto first = uint32_t(equations.terms.size());
    if (option.index == noOption) {
      equations.rows.push_back({Number::of(option.isTop ? Grade::Top : Grade::Zero, isChance), 1,
                                first, first, 1, index});
      return;
    }
    Mixture<Number> known = mix(
        state, option.index, [&](StateIndex target) { return memberOf[target] != noNode; },
        [&](Mdp::Branch branch) {
          if (memberOf[branch.target] != unknown)
            equations.terms.push_back(
                {memberOf[branch.target], Number::weight(mdp.outcomes[branch.outcome].chance)});
        });
    if (!known.isZero)
      known.sum.divide(1, known.count, false);
    // A paid loop alone is never the least.
    if (auto end = uint32_t(equations.terms.size()); known.count > 0 || end != first)
      equations.rows.push_back(
          {std::move(known.sum), known.mass, first, end, known.count + end - first, index});
  }

  const Mdp &mdp;
  const Problem &problem;
  bool isChance;
  bool isBounded;
  double slack;
  Effort &effort;
  Solution<Number> solution;

  std::vector<std::vector<Number>> layers;
  /// The current layer.
  int64_t left = 0;
  Number *values = nullptr;
  uint32_t *choices = nullptr;

  /// Working memory for one component.
  std::vector<uint32_t> memberOf;
  std::vector<uint32_t> unknownOf;
  std::vector<std::pair<uint32_t, uint32_t>> rowOrder;
  Component component;
  Equations<Number> equations;
};

} // namespace

template <class Number>
Solution<Number> solve(const Mdp &mdp, const Problem &problem, double slack, Effort &effort) {
  return Solver<Number>(mdp, problem, slack, effort).run();
}

template <class Number>
Solution<Number> solveNext(const Mdp &mdp, const Problem &problem, const StateSet &mayEnd) {
  mdp.budget.claim(size_t(mdp.size) * sizeof(Number));
  Solution<Number> solution;
  solution.values.resize(mdp.size);
  Pacer pacer(mdp.budget);
  for (StateIndex state : problem.wanted.set_bits()) {
    pacer.step();
    Number &best = solution.values[state];
    best = Number::of(problem.maximises || mayEnd[state] ? Grade::Zero : Grade::Top, true);
    for (uint32_t option = mdp.firstOption[state]; option != mdp.firstOption[state + 1]; ++option) {
      if (mayEnd[state] && mdp.firstOutcome(option).label == Outcome::end)
        continue;
      Mixture<Number> mixture;
      for (Mdp::Branch branch : mdp.branchesOf(option))
        mixture.add(Number::weight(mdp.outcomes[branch.outcome].chance),
                    Number::of(problem.winning[branch.target] ? Grade::Top : Grade::Zero, true),
                    true);
      best.improve(mixture.take(true), problem.maximises, true);
    }
  }
  return solution;
}

template Solution<Interval> solve(const Mdp &, const Problem &, double, Effort &);
template Solution<Exact> solve(const Mdp &, const Problem &, double, Effort &);
template Solution<Interval> solveNext(const Mdp &, const Problem &, const StateSet &);
template Solution<Exact> solveNext(const Mdp &, const Problem &, const StateSet &);

} // namespace reknit::markov
