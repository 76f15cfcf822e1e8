// Searches the states of a System, up to isomorphism.
#pragma once

#include "Explicit/Explore.h"
#include "Rewrite/System.h"

namespace reknit::rewrite {

/// Unless `options.visitsAll`, it stops once each `Reach` has a witness. Without a limit on states,
/// it also stops when the net has kept growing for some seconds' worth of work.
std::unique_ptr<Exploration> search(const Model &model, const View &view, const Machine &machine,
                                    const ExploreOptions &options, const Budget &budget);

} // namespace reknit::rewrite
