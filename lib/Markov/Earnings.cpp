// Works out what each option earns, exactly, with one sum for each distinct case.

#include "Markov/Mdp.h"
#include "Support/Text.h"

namespace reknit::markov {
namespace {

class Ledger {
public:
  Ledger(Earnings &earnings, const Mdp &mdp) : earnings(earnings), mdp(mdp) {
    mdp.budget.claim((size_t(mdp.optionCount) + mdp.size) * sizeof(uint32_t));
    earnings.ofOption.resize(mdp.optionCount);
    earnings.rateOfState.resize(mdp.isTimed ? mdp.size : 0);
    known[0] = 0;
  }

  uint32_t numberOf(const Rational &amount) {
    auto [entry, isNew] = known.try_emplace(amount, earnings.amounts.size());
    if (isNew)
      earnings.amounts.emplace_back(amount);
    return entry->second;
  }

  void payForTime(StateIndex state, uint32_t amount) {
    add(earnings.rateOfState[state], amount, whole, [] { return 1; });
    for (uint32_t option = mdp.firstOption[state]; option != mdp.firstOption[state + 1]; ++option)
      if (int64_t cost = mdp.firstOutcome(option).cost; cost > 0)
        add(earnings.ofOption[option], amount, whole + cost - 1, [&] { return cost; });
  }

  /// For the branches whose outcome is among `paid`.
  void payForEdges(StateIndex state, uint32_t amount, const llvm::BitVector &paid) {
    auto isPaid = [&](Mdp::Branch branch) { return paid[branch.outcome]; };
    for (uint32_t option = mdp.firstOption[state]; option != mdp.firstOption[state + 1]; ++option) {
      uint32_t &total = earnings.ofOption[option];
      if (llvm::all_of(mdp.branchesOf(option), isPaid))
        add(total, amount, whole, [] { return 1; });
      else
        for (Mdp::Branch branch : mdp.branchesOf(option))
          if (isPaid(branch))
            add(total, amount, branch.outcome,
                [&] { return mdp.outcomes[branch.outcome].chance.exact; });
    }
  }

private:
  /// Keys from here on stand for the factors 1, 2, ...; those below, for the chance of an outcome.
  static constexpr uint64_t whole = uint64_t(1) << 32;

  template <class Factor> void add(uint32_t &total, uint32_t amount, uint64_t key, Factor factor) {
    if (total == 0 && key == whole) {
      total = amount;
      return;
    }
    auto [entry, isNew] = sums.try_emplace({uint64_t(total) << 32 | amount, key});
    if (isNew)
      entry->second =
          numberOf(earnings.amounts[total].exact + earnings.amounts[amount].exact * factor());
    total = entry->second;
  }

  Earnings &earnings;
  const Mdp &mdp;
  std::map<Rational, uint32_t> known;
  llvm::DenseMap<std::pair<uint64_t, uint64_t>, uint32_t> sums;
};

llvm::BitVector paidOutcomes(const Earning &earning, const Machine &machine,
                             const StateGraph &graph, const Mdp &mdp) {
  llvm::BitVector paid(mdp.outcomes.size(), true);
  if (earning.unit != Earning::Unit::Step)
    return paid;
  llvm::BitVector matches = labelsWhere(machine, earning.step, graph.labels());
  for (size_t i = 0; i < paid.size(); ++i) {
    uint32_t label = mdp.outcomes[i].label;
    paid[i] = label != Outcome::end && matches[label] && !graph.labels()[label].commands.empty();
  }
  return paid;
}

} // namespace

Earnings earningsOf(const Reward &reward, const Machine &machine, const StateGraph &graph,
                    const Mdp &mdp) {
  Earnings earnings;
  Ledger ledger(earnings, mdp);
  for (const Earning &earning : reward.earnings) {
    mdp.budget.poll();
    llvm::BitVector paid = paidOutcomes(earning, machine, graph, mdp);
    // An amount need have a value only where it is paid.
    StateSet states(mdp.size, true);
    if (earning.unit == Earning::Unit::Step)
      for (StateIndex state = 0; state < mdp.size; ++state)
        states[state] = std::any_of(&mdp.branches[mdp.firstBranch[mdp.firstOption[state]]],
                                    &mdp.branches[mdp.firstBranch[mdp.firstOption[state + 1]]],
                                    [&](Mdp::Branch branch) { return paid[branch.outcome]; });
    states = graph.statesWhere(earning.guard, states);
    auto pay = [&](StateIndex state, uint32_t amount) {
      if (earning.unit == Earning::Unit::Time)
        ledger.payForTime(state, amount);
      else
        ledger.payForEdges(state, amount, paid);
    };
    if (machine.ir.isConstant(earning.amount) && machine.ir.number(earning.amount) >= 0) {
      uint32_t amount = ledger.numberOf(machine.ir.number(earning.amount));
      for (StateIndex state : states.set_bits())
        pay(state, amount);
      continue;
    }
    graph.forEachValue(earning.amount, states, [&](StateIndex state, const Rational &amount) {
      if (amount < 0)
        throw Fault(Code::OutOfRange, earning.loc,
                    fmt::format("this reward is {}, but cannot be negative", amount.get_str()));
      pay(state, ledger.numberOf(amount));
    });
  }
  return earnings;
}

Earnings earningsOfTime(const Mdp &mdp) {
  Earnings earnings;
  Ledger ledger(earnings, mdp);
  uint32_t one = ledger.numberOf(1);
  for (StateIndex state = 0; state < mdp.size; ++state)
    ledger.payForTime(state, one);
  return earnings;
}

} // namespace reknit::markov
