// The states from which a run can stay in a set for ever.

#include "Symbolic/Relation.h"

namespace reknit::symbolic {

/// An event is on no cycle if it cannot happen `within`, or moves a slot that none can move back.
Relation &Relation::mayCycle(const Set &within) {
  std::set<const Event *> usable;
  for (const std::vector<Part> &atLevel : parts)
    for (const Part &part : atLevel)
      if (diagrams.anywhere(within, part.event->guard))
        usable.insert(part.event);
  for (size_t before = 0; before != usable.size();) {
    before = usable.size();
    // By level: whether some event can lower the slot, and raise it.
    std::vector<std::array<bool, 2>> moves(parts.size());
    for (const Event *event : usable)
      for (auto [level, shift] : event->shifts) {
        moves[level][0] |= shift <= 0;
        moves[level][1] |= shift >= 0;
      }
    std::erase_if(usable, [&](const Event *event) {
      return llvm::any_of(event->shifts,
                          [&](auto one) { return !moves[one.first][one.second < 0]; });
    });
    forest.spend(before);
  }
  size_t all = 0;
  for (const std::vector<Part> &atLevel : parts)
    all += atLevel.size();
  if (usable.size() == all)
    return *this;
  std::unique_ptr<Relation> &narrower = narrowings[usable];
  if (!narrower) {
    narrower = std::make_unique<Relation>(diagrams, events);
    narrower->parts = parts;
    for (std::vector<Part> &atLevel : narrower->parts)
      std::erase_if(atLevel, [&](const Part &part) { return !usable.contains(part.event); });
  }
  return *narrower;
}

/// Peeling takes as many rounds as the longest path has edges, so it uses as few events as it can.
Set Relation::staying(const Set &within) {
  Peeling &peeling =
      peelings.try_emplace(within.node(), Peeling{within, within, this}).first->second;
  for (; !peeling.isDone; ++peeling.rounds) {
    if (std::has_single_bit(peeling.rounds))
      peeling.edges = &peeling.edges->mayCycle(peeling.rest);
    Set kept = peeling.edges->predecessors(peeling.rest, peeling.rest);
    peeling.isDone = kept == peeling.rest;
    peeling.rest = kept;
  }
  return peeling.edges == this ? peeling.rest : reaching(peeling.rest, within);
}

} // namespace reknit::symbolic
