// For the short work that makes partial results fit to print.
#pragma once

#include "llvm/ADT/STLExtras.h"

namespace reknit {

/// While `work` runs, no Budget on this thread sees that the user has interrupted.
void runUninterrupted(llvm::function_ref<void()> work);

} // namespace reknit
