// Numbers the distinct labels of a graph's edges.
#pragma once

#include "Machine/Stepper.h"
#include "Machine/Trace.h"

#include <mutex>

namespace reknit {

/// A command alone has its own number, and the tick has the next. All threads share one table.
class LabelTable {
public:
  explicit LabelTable(const Machine &machine);

  uint32_t tick() const { return tickIndex; }
  /// Not while threads are adding to it.
  llvm::ArrayRef<Label> all() const { return labels; }

  /// A thread's own copy of the numbers it has met, which spares it the lock.
  class Cache {
  public:
    explicit Cache(LabelTable &table) : table(table) {}
    uint32_t indexOf(const Move &move);

  private:
    friend class LabelTable;
    struct Hash {
      size_t operator()(const Label &label) const;
    };
    using Map = std::unordered_map<Label, uint32_t, Hash>;

    LabelTable &table;
    Map known;
    Label sought;
  };

private:
  uint32_t tickIndex;
  std::mutex mutex;
  std::vector<Label> labels;
  Cache::Map indices;
};

/// Makes `label` that of `move`.
} // namespace reknit
