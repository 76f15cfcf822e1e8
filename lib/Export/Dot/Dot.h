// Draws a model with Graphviz.
#pragma once

#include "Model/Model.h"

namespace reknit {

/// What is absent in the initial structure is grey and dashed. The node of the element with the
/// index n has the id `e<n>`, and that of a configuration `c<n>`, of an arc `a<n>` and of a signal
/// `s<n>`. A picture that `isForScript` fades nothing, and a node of the class `valued` ends in a
/// line for its value.
std::string exportDot(const Model &model, bool isForScript = false);

/// Runs `dot`. Throws a Fault if it is missing or fails.
std::string renderSvg(const std::string &dot);

} // namespace reknit
