// Writes an imported model as source.
#pragma once

#include "Model/Model.h"

namespace reknit {

/// `model` is a plain net or a network of automata. Throws a Fault at what the language cannot
/// say, and warns of such a property.
std::string exportRkn(Model model, Diagnostics &diagnostics);

} // namespace reknit
