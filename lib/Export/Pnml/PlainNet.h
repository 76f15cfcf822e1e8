// Unfolds guarded commands into a place/transition net with the same graph of states.
//
// A variable gets a place for each value, and a place that is tested from above gets a complement.
#pragma once

#include "Export/Common/Survey.h"

namespace reknit::exporting::pnml {

struct PlainNet {
  struct Place {
    std::string name;
    int64_t tokens = 0;
  };

  struct Transition {
    std::string name;
    /// By place, what it takes and what it gives.
    std::map<size_t, std::pair<int64_t, int64_t>> arcs;
  };

  std::vector<Place> places;
  std::vector<Transition> transitions;
};

/// Throws a Fault at what no plain net can do.
PlainNet unfold(const Machine &source, Surveyor survey);

} // namespace reknit::exporting::pnml
