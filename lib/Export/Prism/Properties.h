// Rewrites properties so that they cannot see the hidden states of a Flat.
#pragma once

#include "Export/Prism/Notation.h"

namespace reknit::exporting::prism {

Observation observationOf(const Machine &source);

/// Throws a Fault for a property that PRISM cannot express. `rewards` names each reward, and then
/// time.
std::string translate(const Property &property, const Machine &source, Flat &flat,
                      Notation &notation, llvm::ArrayRef<std::string> rewards, bool isChain);

} // namespace reknit::exporting::prism
