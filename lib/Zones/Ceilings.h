// Finds, for each location, the greatest constants that each clock can still be compared with.
#pragma once

#include "Zones/Conditions.h"

namespace reknit::zones {

/// Ceilings only decide how much a zone may forget. Ones that are too low cost a second search,
/// and never a wrong answer.
class CeilingTable {
public:
  /// The tests in `watched` count everywhere, from both sides.
  CeilingTable(const Machine &machine, Conditions &conditions, llvm::ArrayRef<ExprId> watched);

  /// For the state in `conditions`.
  void lookUp(Ceilings &result);

  /// The greatest of all, or 0.
  int32_t greatest() const { return highest; }

private:
  struct Entry {
    Clock clock;
    int32_t lower;
    int32_t upper;
  };

  Ceilings blank() const;
  void note(ExprId condition, bool isTwoSided, Ceilings &into);
  void addProcess(uint32_t process, llvm::ArrayRef<const Command *> edges);

  const Machine &machine;
  Conditions &conditions;
  Ceilings everywhere;
  /// By process and location.
  std::vector<std::vector<std::vector<Entry>>> local;
  std::vector<std::pair<Clock, Conditions::Id>> pauses;
  int32_t highest = 0;
};

} // namespace reknit::zones
