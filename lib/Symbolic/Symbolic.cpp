// Finds the states under the first order that gets there, and shares the time among the questions.

#include "Symbolic/Symbolic.h"

#include "Support/Text.h"
#include "Symbolic/Checker.h"

#include <list>

namespace reknit::symbolic {
namespace {

/// The operations recurse once or twice for each level.
constexpr size_t mostSlots = 20'000;
/// About a tenth of a second.
constexpr uint64_t firstAllowance = 1 << 23;

struct Task {
  std::function<void()> run;
  bool isVerdict = true;
};

class Search {
public:
  Search(const Machine &machine, const Options &options, const Budget &budget, Outcome &outcome)
      : machine(machine), options(options), budget(budget), outcome(outcome), program(machine) {}

  void run() {
    explore();
    if (Set faulty = space->faulty(); !faulty.empty()) {
      outcome.error =
          incidentIn(faulty, [](Walk &walk) { walk.find([](auto &) { return true; }); });
      return;
    }
    count();
    checker.emplace(*space);
    for (size_t i = 0; i < options.questions.size(); ++i)
      tasks.push_back({[this, i] { answer(options.questions[i], outcome.answers[i]); }});
    outcome.hasAllWarnings = !options.isChecking;
    auto lookOut = [this] {
      addWarnings();
      outcome.hasAllWarnings = true;
    };
    if (options.isChecking)
      tasks.push_back({lookOut, false});
    takeTurns();
  }

private:
  std::unique_ptr<Space> makeSpace(Order order) {
    auto made = std::make_unique<Space>(program, std::move(order), budget);
    Forest &forest = made->diagrams.forest;
    forest.onPoll = [this, &forest, reported = uint64_t(0)]() mutable {
      budget.progress([&] {
        return (outcome.isComplete ? "checking: " : "exploring: ") +
               counted(forest.nodeCount(), "diagram node");
      });
      if (options.onWork)
        options.onWork(forest.work - std::exchange(reported, forest.work), outcome);
    };
    made->edges.onGrowth = [this, &forest](Node part) { noteStates(Counter(forest)(part)); };
    return made;
  }

  void noteStates(const mpz_class &states) {
    if (budget.maxStates != UINT64_MAX && states > budget.maxStates) {
      outcome.states = budget.maxStates;
      throw LimitReached(
          fmt::format("the limit of {} was reached", counted(budget.maxStates, "state")));
    }
    outcome.states = std::max(outcome.states, states);
  }

  /// No measure foretells which order is best, so the others get a small share of the work.
  void explore() {
    std::vector<Order> orders = proposeOrders(program, options.invariants, budget);
    std::vector<std::unique_ptr<Space>> tries(orders.size());
    for (uint64_t allowance = 8 * firstAllowance; !space; allowance *= 2)
      for (size_t i = 0; i < orders.size() && !space; ++i)
        try {
          if (!tries[i])
            tries[i] = makeSpace(orders[i]);
          Forest &forest = tries[i]->diagrams.forest;
          forest.workLimit = forest.work + (i == 0 ? allowance : allowance / 4);
          tries[i]->explore();
          forest.workLimit = UINT64_MAX;
          space = std::move(tries[i]);
        } catch (const OutOfWork &) {
          continue;
        } catch (const MemoryLimitReached &) {
          if (orders.size() == 1)
            throw;
          orders.pop_back();
          tries.pop_back();
        }
  }

  void count() {
    Diagrams &diagrams = space->diagrams;
    noteStates(Counter(diagrams.forest)(space->reachable.node()));
    outcome.edges = space->countEdges();
    outcome.deadlocks = Counter(diagrams.forest)(space->deadlocks.node());
    std::vector<int32_t> levels;
    for (SlotId slot : machine.slotsOfKind(SlotKind::Configuration))
      levels.push_back(int32_t(diagrams.order.levels[slot]));
    llvm::sort(levels, std::greater());
    if (!levels.empty()) {
      mpz_class combinations = Counter(diagrams.forest)(diagrams.project(
          diagrams.order.top(), space->reachable.node(), diagrams.forest.tuple(levels)));
      outcome.configurations = combinations.fits_ulong_p() ? combinations.get_ui() : UINT64_MAX;
    }
    outcome.isComplete = true;
  }

  /// A hard task must not use up the time that easy ones need. One that is broken off starts again,
  /// and finds most of its work in the caches.
  void takeTurns() {
    Forest &forest = space->diagrams.forest;
    for (uint64_t allowance = firstAllowance; !tasks.empty(); allowance *= 2)
      for (auto task = tasks.begin(); task != tasks.end();) {
        forest.workLimit =
            tasks.size() == 1 ? UINT64_MAX : forest.work + allowance / (task->isVerdict ? 1 : 2);
        try {
          task->run();
        } catch (const OutOfWork &) {
          ++task;
          continue;
        } catch (const MemoryLimitReached &limit) {
          outcome.limit = limit.what();
          forest.collect();
        }
        task = tasks.erase(task);
      }
  }

  void answer(const Question &question, Answer &answer) {
    if (options.isOpen && !options.isOpen(question.expr))
      return;
    try {
      answer = checker->answer(question.expr);
    } catch (const Failure &failure) {
      answer.fault = incidentIn(failure.states, [&](Walk &walk) {
        space->diagrams.translate.evaluate(failure.formula, walk.at, space->standstillOf(walk.at));
      });
      return;
    }
    if (!question.wantsTrace || !hasTrace(question.expr, answer))
      return;
    answer.trace = Trace{.ending = {.kind = Ending::Kind::Cut}};
    tasks.push_back({[&, this] { answer.trace = checker->traceOf(question.expr, answer); }, false});
  }

  bool hasTrace(ExprId question, const Answer &answer) const {
    const Expr &expr = machine.ir[question];
    if (expr.has(IsQuery))
      return expr.op != Op::Count && !(expr.op == Op::MinTime && answer.isInfinite);
    return expr.op < Op::ExistsNext || (*answer.value != 0) != (expr.op == Op::AllUntil);
  }

  /// `fail` throws the Fault in such a state, unless the way there has one already.
  Incident incidentIn(const Set &states, llvm::function_ref<void(Walk &)> fail) {
    Walk walk(*space);
    try {
      walk.goToAny([&](const Set &among) { return among & states; });
      fail(walk);
    } catch (const Fault &fault) {
      return {fault.diagnostic(), std::move(walk.trace)};
    }
    throw std::logic_error("the diagrams hold an error that the definition does not have");
  }

  /// The instances of one template share a warning.
  bool isKnown(const Diagnostic &warning) const {
    return llvm::any_of(outcome.warnings, [&](const Incident &known) {
      return known.diagnostic.code == warning.code && known.diagnostic.loc == warning.loc;
    });
  }

  void warn(Diagnostic warning, const Set &states, llvm::function_ref<void(Walk &)> goOn = {}) {
    if (states.empty() || isKnown(warning))
      return;
    Walk walk(*space);
    walk.goToAny([&](const Set &among) { return among & states; });
    if (goOn)
      goOn(walk);
    outcome.warnings.push_back({std::move(warning), std::move(walk.trace)});
  }

  void addWarnings() {
    for (const Alert &alert : machine.alerts)
      warn(alert.warning, checker->states(alert.condition, space->reachable));
    for (const auto &[timer, states] : space->restartingTimers())
      warn(restartWarning(machine.slots[timer]), states, [own = timer](Walk &walk) {
        walk.take([&](const Move &move) { return llvm::is_contained(move.restarted, own); });
      });
    if (!machine.isTimed)
      return;
    Set locked =
        space->reachable - space->edges.reaching(space->lettingTimePass(), space->reachable);
    State end;
    warn({Code::Timelock}, locked, [&](Walk &walk) { end = walk.at; });
    if (!locked.empty())
      outcome.warnings.back().diagnostic = timelockWarning(program, end);
  }

  const Machine &machine;
  const Options &options;
  const Budget &budget;
  Outcome &outcome;
  const Program program;
  std::unique_ptr<Space> space;
  std::optional<Checker> checker;
  std::list<Task> tasks;
};

} // namespace

std::optional<Note> whyNot(const Machine &machine, ExprId formula) {
  if (machine.isDense)
    return Note{machine.firstClock(), "the symbolic engine does not take dense time"};
  if (machine.slots.size() > mostSlots)
    return Note{machine.slots[SlotId(mostSlots)].loc,
                fmt::format("the symbolic engine holds at most {} places and variables",
                            withCommas(mostSlots))};
  const Ir &ir = machine.ir;
  std::optional<Note> obstacle;
  if (formula)
    ir.walk(formula, [&](const Expr &expr) {
      if (isMeasure(expr.op) || expr.op == Op::Filter)
        obstacle = {expr.loc, "the symbolic engine does not compute chances and expectations"};
      else if (expr.op == Op::Bound && expr.type == Type::Real)
        obstacle = {expr.loc, "the symbolic engine bounds only integers"};
    });
  return obstacle;
}

Outcome search(const Machine &machine, const Options &options, const Budget &budget) {
  Outcome outcome;
  outcome.answers.resize(options.questions.size());
  try {
    Search(machine, options, budget, outcome).run();
  } catch (const LimitReached &limit) {
    outcome.limit = limit.what();
  }
  return outcome;
}

} // namespace reknit::symbolic
