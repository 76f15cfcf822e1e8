// A Machine prepared for one layout: what all threads read as they expand states.
#pragma once

#include "Explicit/Predicates.h"
#include "Machine/Program.h"

#include <memory>

namespace reknit {

struct Plan {
  /// What firing a plain transition does to one word.
  struct Shift {
    Word subtract = 0;
    Word add = 0;
    Word tops = 0;
    uint32_t word = 0;
  };

  struct KeyPart {
    Word mask = 0;
    uint32_t word = 0;
  };

  /// What belongs to one bit of `tests`. A short state has a part for every word, and a long one
  /// only for the words that matter.
  struct Entry {
    /// The command, timer or alert that the bit is about.
    uint32_t index = 0;
    uint32_t firstPart = 0;
    uint32_t parts = 0;
  };

  /// Which bits of one word of `tests` mean what.
  struct Masks {
    Word preempting = 0;
    Word starters = 0;
    Word optional = 0;
    /// Starters that only move fixed numbers of tokens. Their parts are `shifts`; those of the
    /// other commands are `keys`.
    Word plain = 0;
    Word holdsTime = 0;
    /// Timers that a tick advances. Each has one of the `shifts`.
    Word advances = 0;
    Word alerts = 0;
  };

  Plan(const Program &program, Layout layout, bool watchesAlerts);

  const Program &program;
  const Layout layout;
  std::unique_ptr<Predicates> tests;
  /// For each starter, whether it is enabled now or after a wait.
  std::unique_ptr<Predicates> awaited;
  std::vector<Masks> masks;
  std::vector<Entry> entries;
  std::vector<Shift> shifts;
  std::vector<KeyPart> keys;
  IdVector<CommandId, std::vector<SlotId>> footprints;

private:
  Word add(ExprId predicate, Entry entry);
  void addCommand(CommandId id);
  bool addShifts(const Command &command);
  void addKey(CommandId id);

  std::vector<ExprId> predicates;
};

} // namespace reknit
