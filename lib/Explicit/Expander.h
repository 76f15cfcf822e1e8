// Computes the successors of packed states.
#pragma once

#include "Explicit/Labels.h"
#include "Explicit/MoveCache.h"
#include "Explicit/StateStore.h"
#include "Explicit/Stubborn.h"

namespace reknit {

/// The successors of a run of states.
struct Batch {
  /// For each source: where its successors end, and what they say about it.
  std::vector<uint32_t> ends;
  std::vector<Outlook> outlooks;
  uint32_t size = 0;
  std::vector<Word> states;
  std::vector<uint32_t> labels;
};

/// States in which something worth a warning was seen, by alert and by timer.
struct Sightings {
  std::map<uint32_t, StateIndex> alerts;
  std::map<SlotId, StateIndex> restarts;
};

/// Plain transitions fire by addition. Other commands are run by the Stepper once for each value
/// of their footprint, and from then on replayed from a cache. Each thread has its own expander.
class Expander {
public:
  /// Labels are worked out only if there is a table for them.
  Expander(const Plan &plan, LabelTable *labels, const Budget &budget,
           const StubbornSets *stubborn = nullptr);

  /// Expands the first of `sources`, and more of them until the batch is big enough.
  /// Throws FieldOverflow, or a StateFault for a model error.
  void expand(const StateStore &store, llvm::ArrayRef<StateIndex> sources);

  Batch batch;
  Sightings sightings;

private:
  template <unsigned Words>
  void expandSome(const StateStore &store, llvm::ArrayRef<StateIndex> sources);
  template <unsigned Words> Outlook expandQuickly(const Word *state);
  template <unsigned Words> void firePlain(Word enabled, size_t word, const Word *state);
  template <unsigned Words> void fireCached(Word enabled, size_t word, const Word *state);
  template <unsigned Words> void tick(const Word *state);
  template <unsigned Words> Word *append(const Word *state, uint32_t label);
  Outlook expandByDefinition(const Word *state);
  void record(CommandId command, const Word *state);
  void reduce(const Word *state);
  bool isAwaited(const Word *state);
  void noteAlerts(Word alerts, size_t word);
  void noteRestarts(const Move &move);
  void makeRoom(size_t successors);

  const Plan &plan;
  const Machine &machine;
  const Budget &budget;
  Stepper stepper;
  Evaluator tester;
  Evaluator waitTester;
  std::optional<LabelTable::Cache> labels;
  MoveCache cache;
  std::optional<StubbornSets::Chooser> chooser;
  std::vector<uint32_t> enabledCommands;

  StateIndex source = 0;
  std::vector<Word> bits;
  std::vector<Word> alertsSeen;
  /// Carries out of fields, gathered over a batch.
  Word overflow = 0;
  std::vector<Word> moves;
  std::vector<Word> target;
};

} // namespace reknit
