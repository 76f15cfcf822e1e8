// What the search on threads and the search on ranks have in common.
#pragma once

#include "Explicit/Expander.h"
#include "Explicit/Explore.h"

namespace reknit {

/// The work for a level, as Explorer counts it. A level can be many times the size of the one
/// before, so it is paid for in advance.
double priceOfLevel(const Machine &machine, const ExploreOptions &options, uint64_t states,
                    double edgesPerState);

/// Arrays grow in small steps, so that a memory limit can be used nearly in full.
size_t grownCapacity(size_t needed);

/// Keeps the earlier sighting of each thing, and empties `from`.
void mergeSightings(Sightings &from, Sightings &into);

std::string describeStateLimit(const Budget &budget);

/// Labels need not be stored for a trace: the definition finds the first move that `accepts` takes.
Trace::Step stepFrom(llvm::ArrayRef<int64_t> state, Stepper &stepper,
                     llvm::function_ref<bool(const Move &)> accepts);

/// Gives a finished search its warnings. `findTimelock` may throw LimitReached.
void addWarnings(Exploration &space, const Program &program, const Sightings &sightings,
                 llvm::function_ref<std::optional<StateIndex>()> findTimelock);

} // namespace reknit
