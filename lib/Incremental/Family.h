// The graphs of all reachable structures of a model, each with the rules off. The edges of a state
// are found again only where the difference between two structures can change them.
#pragma once

#include "Explicit/Explore.h"
#include "Incremental/Counts.h"
#include "Incremental/Pool.h"

namespace reknit::incremental {

class Family {
public:
  /// It adds expressions to `whole`. Throws Inapplicable for dense time.
  Family(Machine &whole, const Budget &budget, bool keepsLabels);
  ~Family();

  /// Searches the whole system for the states in which each structure is entered. Returns the
  /// model error that ended the search, if one did. May throw LimitReached or Inapplicable.
  std::optional<Incident> findEntries();

  size_t size() const { return variants.size(); }
  /// A state that has the structure. The first is the initial one.
  llvm::ArrayRef<int64_t> structureOf(size_t index) const;
  /// It starts in each state in which the structure is entered, and its traces lead there first.
  /// It can be read until the next call.
  std::unique_ptr<Exploration> graphOf(size_t index, Reuse &reuse);

private:
  struct Variant;
  class Graph;
  struct Position {
    uint32_t variant;
    StateIndex state;
  };
  struct Record {
    Pool::Moves moves;
    uint32_t variant;
    /// No structure had the state before.
    bool isFirst;
  };

  void resolve(Variant &variant, llvm::ArrayRef<StateIndex> states);
  bool areAlike(Variant &variant, uint32_t other, StateIndex state);
  void fit(Variant &variant);
  void reach(Position target, Position source);
  void follow(Position source, llvm::ArrayRef<int64_t> target);
  void search(Variant &variant);
  void searchRules(Position source, bool withNet);
  std::vector<int64_t> valuesOf(Position position) const;
  Trace runTo(Position position);

  Machine &whole;
  const Budget &budget;
  std::vector<SlotId> structure;
  Program program;
  Stepper stepper;
  Evaluator guards;
  Pool pool;
  std::vector<std::unique_ptr<Variant>> variants;
  std::map<std::vector<int64_t>, uint32_t> variantIndices;
  /// From 1 on. By state, the first and the latest.
  std::vector<Record> records = std::vector<Record>(1);
  std::vector<std::array<uint32_t, 2>> recordsOf;
  /// Where a fault arose.
  Position current{};
};

} // namespace reknit::incremental
