// Applies one rewrite to a net, in the double-pushout style.
#pragma once

#include "Model/Bytecode.h"
#include "Model/Rewriting.h"
#include "Rewrite/Net.h"
#include "Support/Budget.h"

namespace reknit::rewrite {

class Matcher {
public:
  /// The arguments must outlive it.
  Matcher(const Model &model, const Pattern &pattern, const Budget &budget);

  /// Calls `take` for each injective match that is not forbidden and meets the gluing condition.
  /// May throw a Fault or LimitReached.
  void forEachResult(const Net &net, llvm::function_ref<void(Net)> take);

private:
  /// These stop once `found` returns true, and then do so too.
  bool extend(llvm::ArrayRef<uint32_t> open, uint32_t group, llvm::function_ref<bool()> found);
  bool fits(uint32_t node, uint32_t image) const;
  bool hasArcs(uint32_t group) const;
  bool isGlued() const;
  Net result();

  const Model &model;
  const Pattern &pattern;
  Pacer pacer;
  /// The nodes of the left side, and then those of each forbidden pattern, in the order of search.
  std::vector<std::vector<uint32_t>> orders;
  std::vector<Cell> cells;
  Bytecode bytecode;
  Routine guard;
  Routine action;
  std::vector<Routine> markings;
  std::optional<Evaluator> evaluator;

  const Net *net = nullptr;
  std::vector<uint32_t> images;
};

} // namespace reknit::rewrite
