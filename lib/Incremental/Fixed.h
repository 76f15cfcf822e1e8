// A Machine in one structure and without its rules, and what two such have in common.
#pragma once

#include "Machine/Machine.h"

namespace reknit::incremental {

/// A method does not apply.
struct Inapplicable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

bool isStructure(const Slot &slot);

/// Replaces the slots of the structure by their values in `state`.
Rewriter fixing(Machine &machine, llvm::ArrayRef<int64_t> state);

/// It has the slots and commands of `whole`, and no properties. Its expressions are in the Ir of
/// `whole` too, so that equal ones have equal ids in all structures.
Machine fixed(Machine &whole, llvm::ArrayRef<int64_t> state);

/// Equal for code in one Ir that does the same, if the functions that it calls do.
using Signature = std::vector<int64_t>;
void sign(const Ir &ir, StmtId body, Signature &signature);
/// Of all but its guard and its timing.
void signEffect(const Ir &ir, const Command &command, Signature &signature);

/// Holds wherever the moves out of a state can differ between two results of `fixed`.
ExprId whereMovesDiffer(Machine &whole, const Machine &one, const Machine &other);

/// Whether it can matter in which order two bodies run.
bool interfere(const Machine &machine, const Command &one, const Command &other);

} // namespace reknit::incremental
