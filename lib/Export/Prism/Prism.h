// Compiles a Machine to PRISM's language.
#pragma once

#include "Export/Common/Survey.h"

namespace reknit {

struct PrismFiles {
  std::string model;
  std::string properties;
};

/// Throws a Fault at a construct that PRISM cannot express, and warns of such a property.
PrismFiles exportPrism(const Machine &machine, Surveyor survey, Diagnostics &diagnostics);

} // namespace reknit
