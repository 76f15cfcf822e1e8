// The breadth-first search. Threads share one level at a time, and everything that could change a
// verdict is decided between levels, so that their number does not matter.

#include "Explicit/Frontier.h"
#include "Explicit/Goals.h"
#include "Explicit/Levels.h"
#include "Explicit/StateSpace.h"
#include "Support/Parallel.h"
#include "Support/Text.h"

namespace reknit {
namespace {

struct TooManyStates {};

struct alignas(64) Worker {
  explicit Worker(const Goals &goals) : tally(goals) {}

  std::unique_ptr<Expander> expander;
  StateStore::Insertion insertion;
  Goals::Tally tally;
  /// The states that it has taken and not yet expanded.
  llvm::ArrayRef<StateIndex> sources;
  std::vector<Frontier::Run> found;
  /// Its share of the store's free room.
  size_t room = 0;
  uint64_t edges = 0;
  uint64_t deadlocks = 0;
  uint32_t batches = 0;

  /// Why it had to pause.
  size_t roomWanted = 0;
  std::optional<FieldOverflow> overflow;
};

class Search final : public Explorer {
public:
  Search(const Machine &machine, ExploreOptions wishes, const Budget &budget)
      : options(std::move(wishes)), result(std::make_unique<StateSpace>(machine, options, budget)),
        space(*result), machine(machine), budget(budget), store(space.store),
        goals(machine, options.goals, space.answers) {
    if (options.isReduced)
      stubborn.emplace(space.program, options.goals, space.answers);
  }

  bool advance(uint64_t work) override {
    credit += double(work);
    if (isOver)
      return true;
    try {
      if (store.size() == 0)
        start();
      while (levelBegin != store.size() && (options.visitsAll || goals.anyOpen())) {
        if (credit < price)
          return false;
        credit -= price;
        expandLevel();
        collectLevel();
        priceNextLevel();
      }
      space.isComplete = levelBegin == store.size() && !options.isReduced;
      isExhausted = levelBegin == store.size();
    } catch (const StateFault &fault) {
      space.error = {fault.diagnostic(),
                     options.isChecking ? std::optional(space.traceTo(fault.state)) : std::nullopt};
    } catch (const TooManyStates &) {
      giveUp(describeStateLimit(budget));
    } catch (const MemoryLimitReached &limit) {
      space.ranOutOfMemory = true;
      giveUp(limit.what());
    } catch (const LimitReached &limit) {
      giveUp(limit.what());
    } catch (const std::bad_alloc &) {
      space.ranOutOfMemory = true;
      space.limit = "the system has no more memory to give";
    }
    return isOver = true;
  }

  const std::vector<Answer> &answers() const override { return space.answers; }

  std::unique_ptr<Exploration> finish(const std::string &reason) override {
    if (!isOver)
      space.limit = reason.empty() ? "the search was ended" : reason;
    conclude();
    return std::move(result);
  }

private:
  void priceNextLevel() {
    double edges = 0;
    for (const Worker &worker : workers)
      edges += double(worker.edges);
    price = priceOfLevel(machine, options, store.size() - levelBegin, edges / levelBegin);
  }

  void start() {
    makeRoom(1);
    store.insertFirst(space.plan->layout.pack(machine.initialState()));
  }

  void giveUp(const std::string &reason) { space.limit = reason + space.describeGrowth(); }

  void expandLevel() {
    levelEnd = store.size();
    frontier.advance(found);
    active = !options.isOrdered && levelEnd - levelBegin >= 4 * budget.grain ? budget.threads : 1;
    frontier.divideAmong(active);
    while (workers.size() < active)
      workers.emplace_back(goals).insertion.needsIndices = options.keepsEdges;
    for (;; resume()) {
      mustPause.store(false, std::memory_order_relaxed);
      for (unsigned thread = 0; thread < active; ++thread)
        workers[thread].room = (store.capacity() - store.size()) / active;
      onThreads(active, [&](unsigned thread) {
        try {
          work(thread);
        } catch (...) {
          mustPause = true;
          throw;
        }
      });
      if (!mustPause.load(std::memory_order_relaxed))
        return;
    }
  }

  void work(unsigned thread) {
    Worker &worker = workers[thread];
    if (!worker.expander)
      worker.expander = std::make_unique<Expander>(*space.plan, space.labelNumbers.get(), budget,
                                                   stubborn ? &*stubborn : nullptr);
    while (!mustPause.load(std::memory_order_relaxed)) {
      if (worker.sources.empty())
        worker.sources =
            frontier.take(thread, std::max<size_t>(budget.grain, frontier.size() / active / 32));
      if (worker.sources.empty())
        return;
      if (!expandBatch(worker))
        mustPause = true;
      if (++worker.batches % 16 == 0) {
        budget.poll();
        budget.progress([&] { return "exploring: " + counted(store.size(), "state"); });
      }
    }
  }

  /// Does all of a batch or, if the store must change first, none of it.
  bool expandBatch(Worker &worker) {
    const Batch &batch = worker.expander->batch;
    try {
      worker.expander->expand(store, worker.sources);
    } catch (const FieldOverflow &overflow) {
      worker.overflow = overflow;
      return false;
    }
    EdgeIndex firstEdge = 0;
    if (batch.size > worker.room || (options.keepsEdges && !takeEdges(batch.size, firstEdge))) {
      worker.roomWanted = batch.size;
      return false;
    }
    store.insert(batch.states.data(), batch.size, active > 1, worker.insertion);
    worker.room -= worker.insertion.fresh.size();
    if (options.keepsEdges)
      keepEdges(worker, firstEdge);
    if (options.isChecking)
      keepParents(worker);
    worker.edges += batch.size;
    for (Outlook outlook : batch.outlooks)
      worker.deadlocks += outlook.isDeadlock;
    if (!worker.insertion.fresh.empty() && worker.insertion.fresh.back().second >= budget.maxStates)
      throw TooManyStates();
    observe(worker);
    noteFound(worker);
    worker.sources = worker.sources.drop_front(batch.ends.size());
    return true;
  }

  void noteFound(Worker &worker) {
    size_t origin = frontier.positionOf(worker.sources.data());
    for (auto [position, index] : worker.insertion.fresh)
      if (Frontier::Run *last = worker.found.empty() ? nullptr : &worker.found.back();
          last && last->origin == origin && last->first + last->count == index)
        ++last->count;
      else
        worker.found.push_back({origin, index, 1});
  }

  bool takeEdges(size_t count, EdgeIndex &first) {
    first = edgesTaken.load(std::memory_order_relaxed);
    do
      if (first + count > edgeRoom)
        return false;
    while (!edgesTaken.compare_exchange_weak(first, first + count, std::memory_order_relaxed));
    return true;
  }

  void keepEdges(const Worker &worker, EdgeIndex firstEdge) {
    const Batch &batch = worker.expander->batch;
    std::copy_n(worker.insertion.indices.data(), batch.size, space.edgeTargets.data() + firstEdge);
    if (options.keepsLabels)
      std::copy_n(batch.labels.data(), batch.size, space.edgeLabels.data() + firstEdge);
    uint32_t begin = 0;
    for (auto [source, end] : llvm::zip(worker.sources, batch.ends)) {
      space.edgeSpans[source] = (firstEdge + begin) << StateGraph::degreeBits | (end - begin);
      begin = end;
    }
  }

  void keepParents(const Worker &worker) {
    const Batch &batch = worker.expander->batch;
    for (auto [source, outlook] : llvm::zip(worker.sources, batch.outlooks))
      space.stateOutlooks[source] = outlook;
    for (auto [position, index] : worker.insertion.fresh)
      space.parents[index] =
          worker.sources[std::ranges::upper_bound(batch.ends, position) - batch.ends.begin()];
  }

  void observe(Worker &worker) {
    if (!goals.anyOpen())
      return;
    for (auto [state, outlook] : llvm::zip(worker.sources, worker.expander->batch.outlooks))
      try {
        worker.tally.observe(state, store[state], space.plan->layout, outlook);
      } catch (const Fault &fault) {
        throw StateFault(fault, state);
      }
  }

  /// Does what the threads paused for.
  void resume() {
    std::vector<FieldOverflow> overflows;
    size_t wanted = 0;
    for (Worker &worker : workers) {
      if (std::optional<FieldOverflow> overflow = std::exchange(worker.overflow, std::nullopt))
        overflows.push_back(*overflow);
      wanted += std::exchange(worker.roomWanted, 0);
    }
    budget.poll();
    if (!overflows.empty())
      widen(overflows);
    if (wanted > 0)
      makeRoom(wanted * active);
  }

  void widen(llvm::ArrayRef<FieldOverflow> overflows) {
    const Layout &layout = space.plan->layout;
    auto plan = std::make_unique<Plan>(space.program,
                                       layout.widened(store.bitsSeen(), store.size(), overflows),
                                       options.isChecking);
    store.repack(layout, plan->layout);
    for (Worker &worker : workers) {
      collectSightings(worker, levelSightings);
      worker.expander.reset();
    }
    space.plan = std::move(plan);
  }

  void makeRoom(size_t more) {
    if (size_t needed = store.size() + more; needed > store.capacity()) {
      size_t capacity = grownCapacity(needed);
      size_t bytesEach = (options.isChecking ? 5 : 0) + (options.keepsEdges ? 8 : 0);
      budget.claim((capacity - store.size()) * bytesEach);
      if (options.isChecking) {
        space.parents.grow(capacity);
        space.stateOutlooks.grow(capacity);
      }
      if (options.keepsEdges)
        space.edgeSpans.grow(capacity);
      store.reserve(capacity);
    }
    if (size_t needed = edgesTaken + more; options.keepsEdges && needed > edgeRoom) {
      size_t room = grownCapacity(needed);
      budget.claim((room - edgesTaken) * (options.keepsLabels ? 8 : 4));
      space.edgeTargets.grow(room);
      if (options.keepsLabels)
        space.edgeLabels.grow(room);
      edgeRoom = room;
    }
  }

  static void collectSightings(Worker &worker, Sightings &into) {
    if (worker.expander)
      mergeSightings(worker.expander->sightings, into);
  }

  void collectLevel() {
    mergeSightings(levelSightings, sightings);
    for (unsigned thread = 0; thread < active; ++thread) {
      collectSightings(workers[thread], sightings);
      goals.collect(workers[thread].tally);
      llvm::append_range(found, workers[thread].found);
      workers[thread].found.clear();
    }
    goals.dropAnswered();
    levelBegin = levelEnd;
  }

  void conclude() {
    for (const Worker &worker : workers) {
      space.edgesFound += worker.edges;
      space.deadlocks += worker.deadlocks;
    }
    workers.clear();
    space.statesFound = std::min<uint64_t>(store.size(), budget.maxStates);
    space.configurations = std::max<size_t>(space.configurationsReached().size(), 1);
    space.publish();
    if (isExhausted)
      goals.finish();
    if (options.isChecking && !space.error)
      addWarnings(space, space.program, sightings, [&] { return space.findTimelock(levelBegin); });
  }

  ExploreOptions options;
  std::unique_ptr<StateSpace> result;
  StateSpace &space;
  const Machine &machine;
  const Budget &budget;
  StateStore &store;
  Goals goals;
  std::optional<StubbornSets> stubborn;
  double credit = 0;
  double price = 0;
  bool isOver = false;
  /// No state is left to expand.
  bool isExhausted = false;
  std::deque<Worker> workers;
  Frontier frontier;
  /// The next level.
  std::vector<Frontier::Run> found = {{0, 0, 1}};
  unsigned active = 1;
  StateIndex levelBegin = 0;
  StateIndex levelEnd = 0;
  size_t edgeRoom = 0;
  Sightings levelSightings;
  Sightings sightings;

  alignas(64) std::atomic<bool> mustPause = false;
  alignas(64) std::atomic<EdgeIndex> edgesTaken = 0;
};

} // namespace

std::unique_ptr<Explorer> makeExplorer(const Machine &machine, const ExploreOptions &options,
                                       const Budget &budget) {
  return std::make_unique<Search>(machine, options, budget);
}

std::unique_ptr<Exploration> explore(const Machine &machine, const ExploreOptions &options,
                                     const Budget &budget) {
  Search search(machine, options, budget);
  search.advance(UINT64_MAX);
  return search.finish({});
}

} // namespace reknit
