#include "Rewrite/Search.h"

#include "Explicit/TableGraph.h"
#include "Support/Text.h"

namespace reknit::rewrite {
namespace {

constexpr uint64_t patience = 10'000'000;

class Graph final : public TableGraph {
public:
  Graph(const Model &model, const View &view, const Machine &machine, const ExploreOptions &options,
        const Budget &budget)
      : TableGraph(machine, budget), model(model), view(view), system(model, view, budget) {
    number(system.start());
    std::optional<Diagnostic> fault;
    try {
      run(options);
    } catch (const Fault &caught) {
      fault = caught.diagnostic();
    } catch (const LimitReached &reached) {
      limit = reached.what();
    }
    publish(states.size(), 1, labelList);
    if (fault)
      error = {*fault, traceTo(ended())};
  }

  Trace traceOf(const Path &path) const override {
    Trace trace{{}, path.ending};
    StateIndex state = 0;
    for (EdgeIndex edge : path.edges)
      trace.steps.push_back(system.stepOf(*states[std::exchange(state, target(edge))],
                                          labels()[labelIndex(edge)], *states[target(edge)]));
    return trace;
  }

private:
  struct Hash {
    size_t operator()(const System::State &state) const {
      return llvm::hash_combine_range(state.begin(), state.end());
    }
  };

  StateIndex number(System::State state) {
    auto [entry, isNew] = numbers.try_emplace(std::move(state), states.size());
    if (isNew)
      states.push_back(&entry->first);
    return entry->second;
  }

  void expand() {
    std::vector<System::Move> moves = system.movesOf(*states[ended()]);
    for (System::Move &move : moves) {
      auto [entry, isNew] = labelNumbers.try_emplace(move.label.commands, labelList.size());
      if (isNew)
        labelList.push_back(move.label);
      addEdge(number(std::move(move.target)), entry->second);
    }
    endState(system.outlookOf(moves));
  }

  bool hasAllWitnesses(const ExploreOptions &options) {
    publish(states.size(), 1, labelList);
    try {
      return !options.visitsAll && llvm::all_of(options.goals, [&](const Goal &goal) {
        return goal.kind == Goal::Kind::Initial ||
               statesWhere(goal.expr, StateSet(size(), true)).any();
      });
    } catch (const StateFault &) {
      return true;
    }
  }

  void run(const ExploreOptions &options) {
    for (uint64_t lastGrowth = 0, nextLook = 1024; ended() < states.size();) {
      size_t largest = system.largest;
      expand();
      lastGrowth = system.largest > largest ? system.work : lastGrowth;
      if (states.size() > std::min<uint64_t>(budget.maxStates, INT32_MAX))
        throw LimitReached(
            fmt::format("the limit of {} was reached", counted(budget.maxStates, "state")));
      if (budget.maxStates == UINT64_MAX && lastGrowth > patience)
        throw LimitReached(
            fmt::format("the net kept growing, to {} after {}; `--max-states` sets another limit",
                        counted(system.largest, "node"), counted(states.size(), "state")));
      if (ended() % 256 == 0) {
        budget.poll();
        budget.claim(states.size() * 16);
        budget.progress([&] { return "exploring: " + counted(states.size(), "state"); });
      }
      if (system.work >= nextLook && ended() < states.size()) {
        nextLook = 2 * system.work;
        if (hasAllWitnesses(options))
          return;
      }
    }
  }

  void load(StateIndex state, llvm::ArrayRef<SlotId> /*slots*/,
            llvm::MutableArrayRef<int64_t> values) const override {
    system.load(*states[state], values);
    for (EdgeIndex edge : edges(state))
      for (CommandId command : labels()[labelIndex(edge)].commands)
        values[view.enabled[model.textOrder[command.index]].index] = 1;
  }

  const Model &model;
  const View &view;
  System system;
  std::unordered_map<System::State, StateIndex, Hash> numbers;
  std::vector<const System::State *> states;
  std::map<llvm::SmallVector<CommandId, 2>, uint32_t> labelNumbers;
  std::vector<Label> labelList;
};

} // namespace

std::unique_ptr<Exploration> search(const Model &model, const View &view, const Machine &machine,
                                    const ExploreOptions &options, const Budget &budget) {
  return std::make_unique<Graph>(model, view, machine, options, budget);
}

} // namespace reknit::rewrite
