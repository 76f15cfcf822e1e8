// A level goes in rounds: each rank expands some of its states, and all exchange the successors.

#include "Explicit/Shard.h"

#include "Explicit/Levels.h"

#include <numeric>

namespace reknit {
namespace {

constexpr Word hasMore = 1;
constexpr Word wantsWidening = 2;
constexpr Word hasTrouble = 4;
/// The parent's rank of the initial state.
constexpr uint32_t noRank = UINT32_MAX;

} // namespace

Shard::Shard(const Machine &machine, ExploreOptions wishes, const Budget &budget, Cluster &cluster)
    : options(std::move(wishes)), space(machine, options, budget), budget(budget), cluster(cluster),
      store(space.store), goals(machine, options.goals, space.answers), tally(goals) {
  if (options.isReduced)
    stubborn.emplace(space.program, options.goals, space.answers);
  adoptLayout();
  guarded([&] { start(); });
}

void Shard::guarded(llvm::function_ref<void()> work) {
  if (isInTrouble)
    return;
  try {
    work();
    return;
  } catch (const StateFault &fault) {
    level.error = {fault.diagnostic(), fault.state};
  } catch (const MemoryLimitReached &limit) {
    level.ranOutOfMemory = true;
    level.limit = fmt::format("{} on rank {}", limit.what(), cluster.rank());
  } catch (const LimitReached &limit) {
    level.limit = limit.what();
  }
  isInTrouble = true;
}

void Shard::adoptLayout() {
  expander.emplace(*space.plan, nullptr, budget, stubborn ? &*stubborn : nullptr);
  router.emplace(space.machine, space.plan->layout, cluster, options.isChecking);
}

void Shard::start() {
  makeRoom(1);
  std::vector<Word> initial = space.plan->layout.pack(space.machine.initialState());
  Word nowhere = 0;
  if (router->ownerOf(initial.data()) == cluster.rank())
    insert({1, initial.data(), &nowhere}, noRank);
}

Shard::Level Shard::expandLevel(llvm::ArrayRef<Answer> known) {
  for (auto [own, all, goal] : llvm::zip(space.answers, known, options.goals))
    own = {all.isFinal, goal.kind == Goal::Kind::Count ? Rational(0) : all.value};
  goals.dropAnswered();
  StateIndex end = levelEnds.emplace_back(store.size());
  for (Word flags = hasMore; flags & hasMore;) {
    guarded([&] { expandSome(end); });
    std::vector<Router::Parcel> parcels =
        router->deliver((expanded < end ? hasMore : 0) | (overflow ? wantsWidening : 0) |
                            (isInTrouble ? hasTrouble : 0),
                        store.size());
    flags = 0;
    uint64_t states = 0;
    for (const Router::Parcel &parcel : parcels) {
      flags |= parcel.flags;
      states += parcel.statesOfSender;
    }
    if ((flags & hasTrouble) || states > budget.maxStates)
      break;
    budget.progress([&] { return "exploring: " + counted(states, "state"); });
    for (unsigned sender = 0; sender < parcels.size(); ++sender)
      guarded([&] { insert(parcels[sender], sender); });
    if (flags & wantsWidening)
      widen();
  }
  goals.collect(tally);
  mergeSightings(expander->sightings, level.sightings);
  level.answers = space.answers;
  level.states = store.size();
  Level reply = level;
  level.sightings = {};
  return reply;
}

void Shard::expandFrom(StateIndex first, StateIndex end) {
  sources.resize(end - first);
  std::iota(sources.begin(), sources.end(), first);
  expander->expand(store, sources);
}

void Shard::expandSome(StateIndex end) {
  constexpr StateIndex mostInBatch = 512;
  constexpr unsigned mostBatches = 256;
  budget.poll();
  const Batch &batch = expander->batch;
  for (unsigned turn = 0; expanded < end && !router->isFull() && turn < mostBatches; ++turn) {
    try {
      expandFrom(expanded, std::min(end, expanded + mostInBatch));
    } catch (const FieldOverflow &demand) {
      overflow = demand;
      return;
    }
    router->post(batch, expanded, true);
    level.edges += batch.size;
    for (Outlook outlook : batch.outlooks) {
      level.deadlocks += outlook.isDeadlock;
      if (options.isChecking)
        space.stateOutlooks[expanded] = outlook;
      try {
        if (goals.anyOpen())
          tally.observe(expanded, store[expanded], space.plan->layout, outlook);
      } catch (const Fault &fault) {
        throw StateFault(fault, expanded);
      }
      ++expanded;
    }
  }
}

void Shard::insert(const Router::Parcel &parcel, unsigned sender) {
  constexpr size_t mostInBatch = 4096;
  size_t words = space.plan->layout.words();
  for (size_t done = 0; done < parcel.count; done += mostInBatch) {
    size_t count = std::min(mostInBatch, parcel.count - done);
    const Word *states = parcel.states + done * words;
    makeRoom(count);
    bool isFirst = store.size() == 0;
    if (isFirst)
      store.insertFirst({states, words});
    store.insert(states, count, false, insertion);
    if (isFirst)
      insertion.fresh.emplace_back(0, 0);
    if (options.isChecking)
      for (auto [position, index] : insertion.fresh) {
        space.parents[index] = parcel.sources[done + position];
        parentRanks[index] = sender;
      }
  }
}

void Shard::makeRoom(size_t more) {
  if (store.size() + more <= store.capacity())
    return;
  size_t capacity = grownCapacity(store.size() + more);
  if (options.isChecking) {
    budget.claim((capacity - store.size()) * 9);
    space.parents.grow(capacity);
    parentRanks.grow(capacity);
    space.stateOutlooks.grow(capacity);
  }
  store.reserve(capacity);
}

/// All ranks work out the same layout, from what all of them hold and need.
void Shard::widen() {
  Message own = store.bitsSeen();
  own.push_back(store.size());
  if (overflow)
    own.insert(own.end(), {overflow->slot.index, Word(overflow->value)});
  overflow.reset();
  const Layout &layout = space.plan->layout;
  std::vector<Word> seen(layout.words());
  std::vector<FieldOverflow> demands;
  size_t states = 0;
  for (const Message &theirs : cluster.gatherEverywhere(own)) {
    for (size_t word = 0; word < seen.size(); ++word)
      seen[word] |= theirs[word];
    states += theirs[seen.size()];
    if (theirs.size() > seen.size() + 1)
      demands.push_back({SlotId(theirs[seen.size() + 1]), int64_t(theirs.back())});
  }
  guarded([&] {
    auto plan = std::make_unique<Plan>(space.program, layout.widened(seen, states, demands),
                                       options.isChecking);
    store.repack(layout, plan->layout);
    mergeSightings(expander->sightings, level.sightings);
    expander.reset();
    space.plan = std::move(plan);
    adoptLayout();
  });
}

Shard::Ancestry Shard::ancestryOf(StateIndex state) const {
  return {space.valuesOf(state),
          parentRanks[state] == noRank
              ? std::nullopt
              : std::optional(Address(parentRanks[state], space.parents[state]))};
}

/// From 1.
uint64_t Shard::depthOf(StateIndex state) const {
  return 1 + (std::ranges::upper_bound(levelEnds, state) - levelEnds.begin());
}

/// Each state in doubt asks the owners of its successors whether one is free. The deepest ask
/// first, so that one pass follows all edges that lead deeper. Says whether any state on any rank
/// was freed; nothing after a limit.
std::optional<bool> Shard::spreadFreedom(StateSet &isFree) {
  size_t words = space.plan->layout.words();
  bool hasFreed = false;
  int next = isFree.find_last_unset();
  std::vector<Message> replies(cluster.size());
  std::vector<Message> heard;
  for (uint64_t depth = UINT64_MAX; depth > 0;) {
    guarded([&] {
      budget.poll();
      for (; next >= 0 && depthOf(next) == depth && !router->isFull();
           next = isFree.find_last_unset_in(0, next)) {
        expandFrom(next, next + 1);
        router->post(expander->batch, next, false);
      }
    });
    std::vector<Router::Parcel> parcels = router->deliver(isInTrouble ? hasTrouble : 0, 0);
    bool frees = false;
    for (auto [parcel, reply] : llvm::zip(parcels, replies)) {
      if (parcel.flags & hasTrouble)
        return std::nullopt;
      for (size_t i = 0; i < parcel.count; ++i)
        if (isFree[store.find(parcel.states + i * words)])
          reply.push_back(parcel.sources[i]);
      frees |= !reply.empty();
    }
    for (Message &reply : replies)
      reply.insert(reply.end(), {frees, next < 0 ? 0 : depthOf(next)});
    cluster.exchange(replies, heard);
    depth = 0;
    for (llvm::ArrayRef<Word> reply : heard) {
      depth = std::max(depth, reply.back());
      hasFreed |= reply.drop_back().back() != 0;
      for (Word state : reply.drop_back(2))
        isFree.set(state);
    }
  }
  return hasFreed;
}

std::optional<std::pair<uint64_t, StateIndex>> Shard::findTimelock() {
  StateSet isFree(store.size(), true);
  for (StateIndex state = 0; state < expanded; ++state)
    isFree[state] = space.stateOutlooks[state].letsTimePass;
  std::optional<bool> hasFreed = true;
  while (hasFreed == true)
    hasFreed = spreadFreedom(isFree);
  int first = isFree.find_first_unset();
  if (!hasFreed || first < 0)
    return std::nullopt;
  return {{depthOf(first), first}};
}

} // namespace reknit
