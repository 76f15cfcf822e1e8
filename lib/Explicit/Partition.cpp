// The leader's side: it orders one level at a time, and puts together what the shards have seen.

#include "Explicit/Partition.h"

#include "Explicit/Levels.h"
#include "Explicit/Shard.h"
#include "Support/Wire.h"

#include <cereal/types/set.hpp>

#include <sys/resource.h>

namespace reknit {

template <class Archive> void serialize(Archive &archive, Goal &goal) {
  auto &[kind, expr] = goal;
  archive(kind, expr);
}

template <class Archive> void serialize(Archive &archive, Answer &answer) {
  auto &[isFinal, value, witness] = answer;
  archive(isFinal, value, witness);
}

template <class Archive> void serialize(Archive &archive, ExploreOptions &options) {
  auto &[goals, visitsAll, isChecking, keepsEdges, keepsLabels, isOrdered, isReduced] = options;
  archive(goals, visitsAll, isChecking, keepsEdges, keepsLabels, isOrdered, isReduced);
}

template <class Archive> void serialize(Archive &archive, Shard::Level &level) {
  auto &[answers, sightings, states, edges, deadlocks, limit, ranOutOfMemory, error] = level;
  auto &[alerts, restarts] = sightings;
  archive(answers, alerts, restarts, states, edges, deadlocks, limit, ranOutOfMemory, error);
}

namespace {

using Address = Shard::Address;
using Timelock = std::optional<std::pair<uint64_t, StateIndex>>;
/// The configurations that a rank has reached, and its peak memory.
using Summary = std::pair<std::set<std::vector<int64_t>>, uint64_t>;

uint64_t peakBytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return uint64_t(usage.ru_maxrss) * 1024;
}

/// The shards of this rank, by the number of their search, and the orders that reach all ranks.
struct Shards {
  template <class Reply, class... Arguments>
  using Order = std::function<std::vector<Reply>(const unsigned &, const Arguments &...)>;

  Shards(Cluster &cluster, const Machine &machine, const Budget &budget)
      : machine(machine), budget(budget) {
    begin = shareTask<bool, unsigned, ExploreOptions>(
        cluster, [&](unsigned search, const ExploreOptions &options) {
          return own.try_emplace(search, machine, options, budget, cluster).second;
        });
    expand = shareTask<Shard::Level, unsigned, std::vector<Answer>>(
        cluster, [&](unsigned search, const std::vector<Answer> &known) {
          return own.at(search).expandLevel(known);
        });
    fetch = shareTask<Shard::Ancestry, unsigned, Address>(
        cluster, [&](unsigned search, Address address) {
          return address.first == cluster.rank() ? own.at(search).ancestryOf(address.second)
                                                 : Shard::Ancestry();
        });
    findTimelock = shareTask<Timelock, unsigned>(
        cluster, [&](unsigned search) { return own.at(search).findTimelock(); });
    summarize = shareTask<Summary, unsigned>(cluster, [&](unsigned search) {
      return Summary(own.at(search).space.configurationsReached(), peakBytes());
    });
    end = shareTask<bool, unsigned>(cluster, [&](unsigned search) { return own.erase(search); });
  }

  const Machine &machine;
  const Budget &budget;
  std::map<unsigned, Shard> own;
  unsigned searches = 0;
  Order<bool, ExploreOptions> begin;
  Order<Shard::Level, std::vector<Answer>> expand;
  Order<Shard::Ancestry, Address> fetch;
  Order<Timelock> findTimelock;
  Order<Summary> summarize;
  Order<bool> end;
};

/// Only the states that something refers to have a number here.
class PartitionedSpace final : public Exploration {
public:
  PartitionedSpace(Shards &shards, const ExploreOptions &options)
      : shards(shards), search(shards.searches++) {
    shards.begin(search, options);
    answers = local().answers;
  }
  ~PartitionedSpace() override { shards.end(search); }

  StateIndex numberOf(Address address) {
    addresses.push_back(address);
    return addresses.size() - 1;
  }
  const StateSpace &local() const { return shards.own.at(search).space; }

  std::vector<int64_t> valuesOf(StateIndex state) const override {
    return fetch(addresses[state]).first;
  }

  Trace traceTo(StateIndex state) const override {
    Stepper stepper(local().program);
    Trace trace;
    for (Shard::Ancestry after = fetch(addresses[state]); after.second;) {
      Shard::Ancestry before = fetch(*after.second);
      trace.steps.push_back(stepFrom(before.first, stepper, [&](const Move &move) {
        return move.target.equals(after.first);
      }));
      after = std::move(before);
    }
    std::ranges::reverse(trace.steps);
    return trace;
  }

  StateSet statesWhere(ExprId, const StateSet &) const override { refuseGraph(); }
  void forEachValue(ExprId, const StateSet &,
                    llvm::function_ref<void(StateIndex, const Rational &)>) const override {
    refuseGraph();
  }
  Trace traceOf(const Path &) const override { refuseGraph(); }
  void discardEdgesBefore(StateIndex) override { refuseGraph(); }

  Shards &shards;
  const unsigned search;
  std::vector<RankLoad> loads;

private:
  [[noreturn]] static void refuseGraph() {
    throw std::logic_error("a search on several ranks keeps no graph");
  }

  Shard::Ancestry fetch(Address address) const {
    return std::move(shards.fetch(search, address)[address.first]);
  }

  std::vector<Address> addresses;
};

class PartitionedSearch final : public Explorer {
public:
  PartitionedSearch(Shards &shards, ExploreOptions wishes)
      : options(std::move(wishes)), shards(shards),
        space(std::make_unique<PartitionedSpace>(shards, options)) {}

  bool advance(uint64_t work) override {
    credit += double(work);
    while (!isStopped() && expanded < states && (options.visitsAll || isAnyOpen())) {
      if (credit < price)
        return false;
      credit -= price;
      expandLevel();
    }
    return isOver = true;
  }

  const std::vector<Answer> &answers() const override { return space->answers; }

  std::unique_ptr<Exploration> finish(const std::string &reason) override {
    if (!isOver)
      space->limit = reason.empty() ? "the search was ended" : reason;
    bool isExhausted = !isStopped() && expanded == states;
    space->isComplete = isExhausted && !options.isReduced;
    for (Answer &answer : space->answers)
      answer.isFinal |= isExhausted;
    space->statesFound = std::min(states, shards.budget.maxStates);
    if (options.isChecking && !space->error)
      addWarnings(*space, space->local().program, sightings, [&] { return findTimelock(); });
    std::set<std::vector<int64_t>> configurations;
    std::vector<Summary> summaries = shards.summarize(space->search);
    space->loads.resize(summaries.size());
    for (auto [summary, load] : llvm::zip(summaries, space->loads)) {
      configurations.merge(summary.first);
      load.peakBytes = summary.second;
    }
    space->configurations = std::max<size_t>(configurations.size(), 1);
    return std::move(space);
  }

private:
  bool isStopped() const { return space->error || !space->limit.empty(); }
  bool isAnyOpen() const {
    return llvm::any_of(space->answers, [](const Answer &answer) { return !answer.isFinal; });
  }

  void expandLevel() {
    std::vector<Shard::Level> levels = shards.expand(space->search, space->answers);
    expanded = std::exchange(states, 0);
    space->edgesFound = space->deadlocks = 0;
    space->loads.clear();
    for (const Shard::Level &level : levels) {
      states += space->loads.emplace_back(RankLoad{level.states}).states;
      space->edgesFound += level.edges;
      space->deadlocks += level.deadlocks;
    }
    noteTrouble(levels);
    // A level that was cut short tells nothing, as which of its states were seen is chance.
    for (unsigned rank = 0; rank < levels.size() && !isStopped(); ++rank)
      collect(levels[rank], rank);
    price = priceOfLevel(shards.machine, options, states - expanded,
                         double(space->edgesFound) / double(expanded));
  }

  void noteTrouble(llvm::ArrayRef<Shard::Level> levels) {
    std::string limit = states > shards.budget.maxStates ? describeStateLimit(shards.budget) : "";
    for (unsigned rank = 0; rank < levels.size(); ++rank) {
      const Shard::Level &level = levels[rank];
      if (level.error) {
        space->error = {level.error->first, std::nullopt};
        if (options.isChecking)
          space->error->trace = space->traceTo(space->numberOf({rank, level.error->second}));
        return;
      }
      if (limit.empty()) {
        limit = level.limit;
        space->ranOutOfMemory = level.ranOutOfMemory;
      }
    }
    if (!limit.empty())
      space->limit = limit + space->local().describeGrowth();
  }

  void collect(const Shard::Level &level, unsigned rank) {
    for (auto [answer, theirs, goal] : llvm::zip(space->answers, level.answers, options.goals))
      if (goal.kind == Goal::Kind::Count)
        *answer.value += *theirs.value;
      else if (theirs.witness && (!answer.value || *theirs.value > *answer.value))
        answer = {theirs.isFinal, theirs.value, space->numberOf({rank, *theirs.witness})};
    auto keepNew = [&](const auto &seen, auto &known) {
      for (auto [what, state] : seen)
        if (!known.contains(what))
          known[what] = space->numberOf({rank, state});
    };
    keepNew(level.sightings.alerts, sightings.alerts);
    keepNew(level.sightings.restarts, sightings.restarts);
  }

  std::optional<StateIndex> findTimelock() {
    std::vector<Timelock> found = shards.findTimelock(space->search);
    auto nearest = std::ranges::min_element(
        found, {}, [](const Timelock &one) { return one ? one->first : UINT64_MAX; });
    if (!*nearest)
      return std::nullopt;
    return space->numberOf({nearest - found.begin(), (*nearest)->second});
  }

  ExploreOptions options;
  Shards &shards;
  std::unique_ptr<PartitionedSpace> space;
  Sightings sightings;
  /// On all ranks.
  uint64_t states = 1;
  uint64_t expanded = 0;
  double credit = 0;
  double price = 0;
  bool isOver = false;
};

} // namespace

ExplorerMaker partitionAmong(Cluster &cluster, const Machine &machine, const Budget &budget) {
  return [shards = std::make_shared<Shards>(cluster, machine, budget)](
             const ExploreOptions &options) -> std::unique_ptr<Explorer> {
    assert(!options.keepsEdges);
    return std::make_unique<PartitionedSearch>(*shards, options);
  };
}

std::vector<RankLoad> loadsOf(const Exploration &exploration) {
  const auto *space = dynamic_cast<const PartitionedSpace *>(&exploration);
  return space ? space->loads : std::vector<RankLoad>();
}

} // namespace reknit
