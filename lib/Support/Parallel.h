// Runs work on several threads.
#pragma once

#include "llvm/ADT/STLExtras.h"

#include <cstddef>

namespace reknit {

/// For a thread that compiles: the front end recurses as deep as the input limits allow.
constexpr unsigned largeStack = 64 << 20;

/// The number of cores that this process may use.
unsigned availableCores();

/// Calls `work(0)` to `work(threads - 1)`, side by side where there are cores for it, and waits.
/// An exception from any of them is thrown again here.
void onThreads(unsigned threads, llvm::function_ref<void(unsigned)> work);

/// Splits 0..count into one range for each thread, cut at multiples of 64 so that no two threads
/// share a word of a bit set. A small count stays on the calling thread.
void inRanges(unsigned threads, size_t count, llvm::function_ref<void(size_t, size_t)> work);

} // namespace reknit
