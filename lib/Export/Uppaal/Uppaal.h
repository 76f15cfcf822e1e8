// Compiles a model to UPPAAL's XML.
#pragma once

#include "Machine/Machine.h"

namespace reknit {

/// `machine` is the model's. `mayRunOutOfTime` says whether a timelock may be reachable. Throws a
/// Fault at a construct that UPPAAL cannot express, and warns of such a property.
std::string exportUppaal(const Model &model, const Machine &machine,
                         llvm::function_ref<bool()> mayRunOutOfTime, Diagnostics &diagnostics);

} // namespace reknit
